// Lets cases run side by side while their events come out in the plan's order.

import type { Emit, ResultEvent } from '../shared/events';

export interface Turn {
  emit: Emit;
  end(): void;
}

const sizeOf = (event: ResultEvent): number => 256 + (event.type === 'log' ? event.text.length : 0);

export class OrderedEvents {
  /** Roughly the bytes that wait for an earlier turn to end. */
  held = 0;
  readonly #turns: { events: ResultEvent[]; ended: boolean }[] = [];

  constructor(private readonly emit: Emit) {}

  /** The oldest turn that has not ended speaks at once; later ones wait. */
  nextTurn(): Turn {
    const turn = { events: [] as ResultEvent[], ended: false };
    this.#turns.push(turn);
    return {
      emit: (event) => {
        if (turn === this.#turns[0]) return this.emit(event);
        turn.events.push(event);
        this.held += sizeOf(event);
      },
      end: () => {
        turn.ended = true;
        this.#advance();
      },
    };
  }

  emitInTurn(event: ResultEvent): void {
    const turn = this.nextTurn();
    turn.emit(event);
    turn.end();
  }

  #advance(): void {
    while (this.#turns[0]?.ended) {
      this.#turns.shift();
      for (const event of this.#turns[0]?.events.splice(0) ?? []) {
        this.held -= sizeOf(event);
        this.emit(event);
      }
    }
  }
}
