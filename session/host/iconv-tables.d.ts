declare module 'iconv-lite/encodings/*' {
  /** By an encoding's name: the name of another, or the characters of its last 128 or all 256 bytes. */
  const tables: Readonly<Record<string, string | { readonly chars: string }>>;
  export default tables;
}
