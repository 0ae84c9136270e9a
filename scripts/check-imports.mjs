// Checks that imports point one way: node scripts/check-imports.mjs [FOLDER]
import { findImportFaults } from './import-rules.mjs'

const faults = findImportFaults(process.argv[2] ?? '.')
for (const fault of faults) console.error(fault)
process.exitCode = faults.length > 0 ? 1 : 0
