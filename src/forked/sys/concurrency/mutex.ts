// A mutex and a condition variable, for threads and forks alike.

import { uptime } from '../../runtime/real-timers';
import { refuse } from '../arguments';
import { GLANCE_MS, patience, SharedWord } from './shared-word';
import { announce, waitWhile, wake } from './waiting';

enum Lock {
  Free,
  Held,
  /** Held, and somebody may be asleep. */
  Wanted,
}

/** Like C's default one, it is not recursive and has no owner. */
export class Mutex extends SharedWord {
  /** `int pthread_mutex_lock(pthread_mutex_t *mutex)` */
  lock(): void {
    if (this.tryLock()) return;
    const keepWaiting = patience('for a mutex');
    while (Atomics.exchange(this.word, 0, Lock.Wanted) !== Lock.Free) {
      keepWaiting();
      waitWhile(this.word, Lock.Wanted, GLANCE_MS);
    }
  }

  /** Returns whether it took the mutex. `int pthread_mutex_trylock(pthread_mutex_t *mutex)` */
  tryLock(): boolean {
    return Atomics.compareExchange(this.word, 0, Lock.Free, Lock.Held) === Lock.Free;
  }

  /** Throws if it is not locked. `int pthread_mutex_unlock(pthread_mutex_t *mutex)` */
  unlock(): void {
    const before = Atomics.exchange(this.word, 0, Lock.Free);
    if (before === Lock.Free) throw new Error('unlock: the mutex is not locked');
    if (before === Lock.Wanted) wake(this.word, 1);
  }
}

/** Its word counts the signals. As in C, a wait may end without cause: test the condition in a loop. */
export class Condition extends SharedWord {
  /**
   * Unlocks `mutex`, waits for a signal, and locks it again. Returns false if `seconds` ran out first.
   *
   * `int pthread_cond_wait(pthread_cond_t *cond, pthread_mutex_t *mutex)`
   */
  wait(mutex: Mutex, seconds = Infinity): boolean {
    if (!(mutex instanceof Mutex)) refuse(TypeError, 'mutex', 'the result of mutex()', mutex);
    if (typeof seconds !== 'number' || !(seconds >= 0)) refuse(RangeError, 'seconds', '0 or more', seconds);
    const seen = Atomics.load(this.word, 0);
    const isSignalled = (): boolean => Atomics.load(this.word, 0) !== seen;
    const keepWaiting = patience('for a condition');
    const deadline = uptime() + seconds;
    mutex.unlock();
    for (let left = seconds; left > 0 && !isSignalled(); left = deadline - uptime()) {
      keepWaiting();
      waitWhile(this.word, seen, Math.min(GLANCE_MS, left * 1000));
    }
    const wasSignalled = isSignalled();
    mutex.lock();
    return wasSignalled;
  }

  /** Ends at least one wait. `int pthread_cond_signal(pthread_cond_t *cond)` */
  signal(): void {
    announce(this.word, 1);
  }

  /** Ends every wait. `int pthread_cond_broadcast(pthread_cond_t *cond)` */
  broadcast(): void {
    announce(this.word);
  }
}

/**
 * Make it before `fork()`, or pass it to `thread()`.
 *
 * `int pthread_mutex_init(pthread_mutex_t *mutex, const pthread_mutexattr_t *attr)`
 *
 * @see https://man7.org/linux/man-pages/man3/pthread_mutex_lock.3p.html
 */
export function mutex(): Mutex {
  return new Mutex();
}

/**
 * Make it before `fork()`, or pass it to `thread()`.
 *
 * `int pthread_cond_init(pthread_cond_t *cond, const pthread_condattr_t *attr)`
 *
 * @see https://man7.org/linux/man-pages/man3/pthread_cond_wait.3p.html
 * @example
 * lock.lock();
 * while (ready[0] === 0) changed.wait(lock);
 * lock.unlock();
 */
export function condition(): Condition {
  return new Condition();
}
