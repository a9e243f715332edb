/** Runs tasks in the order given, at most `width` at a time. */
export class Lanes {
  #running = 0;
  #wake?: () => void;
  #failure?: { error: unknown };

  constructor(private readonly width: number) {}

  /** Resolves once `task` has started. `mayShare` says whether it may start beside others just now. */
  async start(task: () => Promise<void>, mayShare = () => true): Promise<void> {
    await this.#until(() => this.#running === 0 || (this.#running < this.width && mayShare()));
    this.#running++;
    const done = () => {
      this.#running--;
      this.#wake?.();
    };
    task().then(done, (error) => {
      this.#failure ??= { error };
      done();
    });
  }

  idle(): Promise<void> {
    return this.#until(() => this.#running === 0);
  }

  async #until(condition: () => boolean): Promise<void> {
    while (!this.#failure && !condition()) {
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
    }
    if (this.#failure) throw this.#failure.error;
  }
}
