// `--build`: a target whose kernel is configured and built first.

import type { Target } from '../../runner/run';
import type { Session } from '../../runner/session';
import { UserError } from '../../shared/util/user-error';

export async function withBuiltKernel<T>(
  _session: Session,
  _settings: { build: string },
  _work: (target: Target) => Promise<T>,
): Promise<T> {
  throw new UserError('--build is not available yet');
}
