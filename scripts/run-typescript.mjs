// Runs a TypeScript file of this project, which Node 20 cannot do alone: node scripts/run-typescript.mjs FILE [ARGUMENTS]
import { rmSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { build } from 'esbuild'

const [entry = ''] = process.argv.splice(2, 1)
const outfile = join(import.meta.dirname, '..', 'node_modules', '.cache', 'wayleave', `script-${process.pid}.mjs`)
process.once('exit', () => rmSync(outfile, { force: true }))
process.setSourceMapsEnabled(true)

await build({
  entryPoints: [resolve(entry)],
  outfile,
  bundle: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
  sourcemap: 'inline',
})
await import(pathToFileURL(outfile).href)
