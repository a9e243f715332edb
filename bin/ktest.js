#!/usr/bin/env node
require('../dist/cli/main.js').start(process.argv.slice(2));
