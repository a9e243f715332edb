// Which cases may run side by side.

import type { Lanes } from '../shared/util/lanes';
import { setsValues } from './case-state';
import type { PlannedCase, PlannedFile } from './plan/discover';
import type { Session } from './session';
import { type Stage, stagesOf } from './stage';

const runsAlone = ({ declared }: PlannedCase): boolean =>
  Boolean(declared && (declared.exclusive ?? setsValues(declared)));

/** Starts a file's cases in order, and resolves when the last has started. While `hasRoom` is false, none joins another. */
export async function startCases(
  session: Session,
  lanes: Lanes,
  file: PlannedFile,
  runCase: (stage: Stage, planned: PlannedCase) => Promise<void>,
  hasRoom = () => true,
): Promise<void> {
  for (const stage of stagesOf(session, file)) {
    for (const planned of stage.cases) {
      const alone = runsAlone(planned);
      await lanes.start(
        () => runCase(stage, planned),
        () => !alone && hasRoom(),
      );
      if (alone) await lanes.idle();
    }
  }
}
