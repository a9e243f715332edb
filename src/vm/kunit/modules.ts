// Finds the modules that hold KUnit suites.

import { availableParallelism } from 'node:os';
import { Lanes } from '../../shared/util/lanes';
import type { ModuleCatalogue } from '../modules/catalogue';
import { hasSection, moduleName } from '../modules/modinfo';

const SECTIONS = ['.kunit_test_suites', '.kunit_init_test_suites'];

/** Each after those that it depends on. */
export async function modulesWithSuites(catalogue: ModuleCatalogue, busybox: string): Promise<string[]> {
  // This spares unpacking a distribution's thousands of modules.
  const mayHaveSuites = (path: string) =>
    !catalogue.has('kunit') ||
    catalogue
      .loadOrder([moduleName(path)])
      .map(moduleName)
      .includes('kunit');
  const paths = catalogue.loadOrder(catalogue.names).filter(mayHaveSuites);
  const found = new Set<string>();
  const lanes = new Lanes(availableParallelism());
  for (const path of paths) {
    await lanes.start(async () => {
      // What is wrong with one that cannot be read comes out when it is loaded.
      if (await hasSection(path, busybox, SECTIONS).catch(() => true)) found.add(path);
    });
  }
  await lanes.idle();
  return paths.filter((path) => found.has(path)).map(moduleName);
}
