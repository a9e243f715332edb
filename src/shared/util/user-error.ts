/** A mistake in what the user gave us. The command line prints its message alone, with no stack. */
export class UserError extends Error {
  override name = 'UserError';
}

/** The reader of the output has left, as `head` does. That deserves no message. */
export class ClosedPipe extends UserError {}

export const errorText = (error: unknown): string =>
  error instanceof UserError ? error.message : String((error as Error | undefined)?.stack ?? error);
