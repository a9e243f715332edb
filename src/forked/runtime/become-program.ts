// Turns a fork of the zygote into a program.

import { native } from '../../shared/addon';
import { Phase, type ProgramCommand } from '../../shared/protocol';
import { context } from '../harness/context';
import { compileHere, compileWith, importFile } from '../loader/modules';
import { finish } from './exit';
import { enterPhase } from './journal';
import { userStep } from './lifecycle';
import { type Steps, untilIdle } from './steps';

export function* becomeProgram({ type, folder, argv }: ProgramCommand): Steps {
  enterPhase(Phase.Body);
  context.isProgram = true;
  compileWith(compileHere);
  const { finished } = yield* userStep('The program', () => {
    process.chdir(folder);
    process.env.PWD = folder;
    if (type === 'program') native.execute(...argv);
    process.argv = [process.execPath, ...argv];
    return importFile(argv[0]);
  });
  if (finished) yield untilIdle;
  finish();
}
