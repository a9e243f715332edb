// Robust futex lists, as set_robust_list(2) and futex(2) describe them.

import { ASSERT_EQ, ASSERT_NE, EXPECT_EQ, EXPECT_ERRNO, fixture, testF } from 'ktest';
import { addressOf, bytesOf, checkpoint, futex, get_robust_list, gettid, kill, memoryAt } from 'ktest/sys';
import { mmap, offsetof, pause, robust_list, robust_list_head, sched_yield, set_robust_list } from 'ktest/sys';
import { sizeof, struct, thread } from 'ktest/sys';
import { EINVAL, ESRCH, FUTEX_OWNER_DIED, FUTEX_REQUEUE, FUTEX_TID_MASK, FUTEX_WAIT, FUTEX_WAITERS } from 'ktest/sys';
import { MAP_ANONYMOUS, MAP_FAILED, MAP_SHARED, PROT_READ, PROT_WRITE, SIGKILL } from 'ktest/sys';
import { spawn, statusOf } from './lib/children';

const lock = struct({ link: robust_list, word: 'u32' }, { name: 'lock' });
const table = struct({ head: robust_list_head, locks: [lock, 3] }, { name: 'table' });
type Lock = typeof lock.prototype;

const wordOf = (held: Lock) => addressOf(held) + BigInt(offsetof(lock, 'word'));

/** Gives the calling task an empty list, in place of libc's. */
function register(head: robust_list_head): void {
  head.list.next = head;
  head.futex_offset = offsetof(lock, 'word');
  ASSERT_EQ(0, set_robust_list(head, sizeof(head)));
}

function acquire(head: robust_list_head, wanted: Lock): void {
  wanted.word = gettid();
  wanted.link.next = head.list.next;
  head.list.next = wanted;
}

/** Starts a process that sleeps on the lock until its owner dies, and returns once it is asleep. */
function startWaiter(held: Lock): number {
  held.word |= FUTEX_WAITERS;
  const pid = spawn(() => {
    ASSERT_EQ(0, futex(wordOf(held), FUTEX_WAIT, held.word));
    EXPECT_EQ(FUTEX_WAITERS + FUTEX_OWNER_DIED, held.word);
  });
  // Requeueing onto the same futex changes nothing, and counts its waiters.
  while (futex(wordOf(held), FUTEX_REQUEUE, 0, 1, wordOf(held)) === 0) sched_yield();
  return pid;
}

/** Starts a process that takes locks and holds them until it is killed. */
function startOwner(head: robust_list_head, takeLocks: () => void): number {
  const holding = checkpoint();
  const pid = spawn(() => {
    register(head);
    takeLocks();
    holding.wake();
    pause();
  });
  holding.wait();
  return pid;
}

function killOwner(pid: number): void {
  ASSERT_EQ(0, kill(pid, SIGKILL));
  statusOf(pid);
}

const robust = fixture('robust', {
  attributes: { feature: 'futex/robust' },
  setup() {
    const address = mmap(null, sizeof(table), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    ASSERT_NE(MAP_FAILED, address);
    return table.at(memoryAt(address, sizeof(table)));
  },
});

testF(robust, 'owner_dies', { attributes: { description: 'The waiter wakes to FUTEX_OWNER_DIED.' } }, (self) => {
  const owner = startOwner(self.head, () => acquire(self.head, self.locks[0]));
  const waiter = startWaiter(self.locks[0]);
  EXPECT_EQ(owner, self.locks[0].word & FUTEX_TID_MASK);

  killOwner(owner);
  EXPECT_EQ(0, statusOf(waiter));
});

testF(robust, 'thread_exits', { attributes: { description: 'The list belongs to one thread.' } }, (self) => {
  const owner = thread((memory) => {
    const { head, locks } = table.at(memory);
    register(head);
    acquire(head, locks[0]);
  }, bytesOf(self));
  owner.join();
  EXPECT_EQ(FUTEX_OWNER_DIED, self.locks[0].word);
});

testF(robust, 'several_locks', { attributes: { description: 'Each lock wakes its own waiter.' } }, (self) => {
  const owner = startOwner(self.head, () => {
    for (const each of self.locks) acquire(self.head, each);
  });
  const waiters = Array.from(self.locks, startWaiter);

  killOwner(owner);
  for (const waiter of waiters) EXPECT_EQ(0, statusOf(waiter));
});

testF(robust, 'pending', { attributes: { description: 'A lock that is not yet listed counts.' } }, (self) => {
  const [pending, unannounced] = self.locks;
  const owner = startOwner(self.head, () => {
    self.head.list_op_pending = pending;
    pending.word = gettid();
    unannounced.word = gettid();
  });
  const waiter = startWaiter(pending);

  killOwner(owner);
  EXPECT_EQ(0, statusOf(waiter));
  EXPECT_EQ(owner, unannounced.word);
});

testF(robust, 'wrong_size', { attributes: { description: 'Only the size of the head will do.' } }, ({ head }) => {
  for (const size of [0, sizeof(head) - 1, sizeof(head) + 1, sizeof(head) * 2]) {
    EXPECT_ERRNO(EINVAL, set_robust_list(head, size), `size ${size}`);
  }
  EXPECT_EQ(0, set_robust_list(head, sizeof(head)));
});

testF(robust, 'other_task', { attributes: { description: "Another task's list can be found." } }, ({ head }) => {
  const owner = startOwner(head, () => {});
  const address = new BigUint64Array(1);
  const size = new BigUint64Array(1);
  ASSERT_EQ(0, get_robust_list(owner, address, size));
  EXPECT_EQ(addressOf(head), address[0]);
  EXPECT_EQ(sizeof(head), size[0]);

  killOwner(owner);
  EXPECT_ERRNO(ESRCH, get_robust_list(owner, address, size));
});
