const TICKET_COUNT = 0xffff;

/**
 * Numbers for host objects, to be kept in guest memory. A program may copy or abandon the DTA or FCB that holds one,
 * so they are never handed back; the oldest is reused when all are taken. 0 is never a ticket.
 */
export class Tickets<T> {
  private readonly objects: T[] = [];
  private readonly numbers = new Map<T, number>();
  private last = 0;

  issue(object: T): number {
    const known = this.numbers.get(object);
    if (known !== undefined) return known;
    this.last = (this.last % TICKET_COUNT) + 1;
    this.numbers.delete(this.objects[this.last]);
    this.objects[this.last] = object;
    this.numbers.set(object, this.last);
    return this.last;
  }

  redeem(ticket: number): T | undefined {
    return this.objects[ticket];
  }
}
