// Standard output for the commands that print without a reporter.

import { standardOutput } from '../reporters/sinks';
import { systemErrorText } from '../util/text-file';
import { UserError } from '../util/user-error';

export async function openStandardOutput(): Promise<(text: string) => void> {
  const output = await standardOutput.open();
  return (text) => {
    try {
      output.write(text);
    } catch (error) {
      throw new UserError(`cannot write to standard output: ${systemErrorText(error)}`);
    }
  };
}
