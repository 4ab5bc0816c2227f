export async function runTests(_r: unknown): Promise<number> {
  return 1;
}
