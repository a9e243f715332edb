// Standard output for the commands that print without a reporter.

import { cannotWrite, standardOutput } from './reporters/sinks';

export async function openStandardOutput(): Promise<(text: string) => void> {
  const output = await standardOutput.open();
  return (text) => {
    try {
      output.write(text);
    } catch (error) {
      throw cannotWrite(standardOutput.label, error);
    }
  };
}
