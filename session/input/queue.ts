/** A queue that does not move its contents for each item taken, since a paste may be long. */
export class Queue<T> {
  private items: T[] = [];
  private head = 0;

  get first(): T | undefined {
    return this.items[this.head];
  }

  get all(): T[] {
    return this.items.slice(this.head);
  }

  add(item: T): void {
    this.items.push(item);
  }

  drop(): void {
    if (++this.head >= this.items.length) this.clear();
  }

  clear(): void {
    this.items = [];
    this.head = 0;
  }
}
