export const HELP = `Usage: ktest [OPTIONS] FILE|FOLDER|GLOB|PROGRAM...
       ktest COMMAND [--help]

Runs each case of the test files in a fork of its own, and prints TAP.
Exits 0 if nothing failed, and 1 otherwise.

Choosing cases (of -t, -T, -f, -F, -v, -V and -r, the first that matches a case decides):
  -t NAME, -T NAME       include or exclude a test
  -f NAME, -F NAME       include or exclude a fixture
  -v NAME, -V NAME       include or exclude a variant
  -r NAME                include a case by its full name, or by a glob
  --filter TERMS         keep cases by attribute: 'speed>slow, feature=net/*'
  --filter-action skip   report the others as skipped
  --skip-file FILE       skip the names and globs in FILE
  --shard I/N            run the Ith of N parts
  -l, --list             list the tests instead of running them

Running:
  -j, --jobs N           run N cases at a time (default 1)
  --repeat N             run each case N times
  --shuffle[=SEED]       run in a random order
  --retries N            try a failed case up to N more times; a pass is then marked flaky
  --bail                 start no case after a failure
  --watch                run again whenever a file changes
  --timeout SECONDS      the limit for whatever declares none (default 30)
  --timeout-scale X      multiply every limit
  --kconfig FILE         the kernel's configuration, for \`requires\`
  --kernel-log FILE|off  where to look for kernel reports (default /dev/kmsg)

Another kernel:
  --kernel PATH          boot this image or build tree in QEMU, and run the tests there
  --modules DIR          its modules, where they are not found beside it
  --load-module NAME     load a module before any file; may be repeated
  --kernel-args TEXT     add to its command line
  --qemu-args TEXT       add to QEMU's, such as '-m 4G -smp 8'
  --run-isolated file|case  boot afresh for each
  --console-log FILE     where its console goes (default ktest-console.log)

Results:
  --reporter NAME[=FILE] tap (default), ktap, pretty, json, junit, kernelci, html, lava or ptest; may be repeated
  --fail-on-skip         a skip is a failure
  --strict-xfail         an XPASS is a failure

Debugging:
  --no-fork              run one case in this very process, for strace or gdb
  --inspect              with --no-fork: wait for a JavaScript debugger

  -h, --help             this text
  --version              ktest's version

Commands:
  list      the cases with their needs and attributes
  parse     read results from logs
  diff      compare two runs
  doc       write a catalogue of a suite
  install   write a folder that runs where there is no Node
  bindgen   write TypeScript bindings for a kernel header
  devices   check that no device has gone missing or lacks its driver
`;
