// Writes what the repository keeps of the table of flags.

const { writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { referencePage } = require('../dist/cli/help');
const { configSchema } = require('../dist/cli/flags/schema');

writeFileSync(join(__dirname, '../docs/config.schema.json'), configSchema());
writeFileSync(join(__dirname, '../docs/reference/flags.md'), referencePage());
