// The C harness's kind of list: `next` ends in null and only `prev` is circular, so the head knows the tail.

export interface ListNode<T> {
  item: T;
  prev: ListNode<T>;
  next: ListNode<T> | null;
}

export class List<T> {
  head: ListNode<T> | null = null;

  append(item: T): void {
    const node = { item, next: null } as ListNode<T>;
    if (this.head) {
      node.prev = this.head.prev;
      node.prev.next = node;
    } else {
      this.head = node;
    }
    this.head.prev = node;
  }

  *[Symbol.iterator](): Iterator<T> {
    for (let node = this.head; node; node = node.next) yield node.item;
  }
}
