// Turns a fork of the zygote into a program.

import { context } from '../harness/context';
import { compileHere, compileWith, importFile } from '../loader/modules';
import { native } from '../native/addon';
import { finish } from '../runtime/exit';
import { enterPhase } from '../runtime/journal';
import { userStep } from '../runtime/lifecycle';
import { Phase, type ProgramCommand } from '../runtime/protocol';
import { type Steps, untilIdle } from '../runtime/steps';

export function* becomeProgram({ type, folder, argv }: ProgramCommand): Steps {
  enterPhase(Phase.Body);
  context.isProgram = true;
  compileWith(compileHere);
  const { finished } = yield* userStep('The program', () => {
    process.chdir(folder);
    if (type === 'program') native.execute(...argv);
    process.argv = [process.execPath, ...argv];
    return importFile(argv[0]);
  });
  if (finished) yield untilIdle;
  finish();
}
