// A thread's entry when the worker runs from source, as in unit tests: Node 20 cannot load TypeScript.
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { compileFunction } from 'node:vm'
import { build, stop } from 'esbuild'

const { outputFiles } = await build({
  entryPoints: [join(import.meta.dirname, 'thread.ts')],
  bundle: true,
  packages: 'external',
  platform: 'node',
  format: 'cjs',
  supported: { 'dynamic-import': false },
  write: false,
})
await stop()
compileFunction(outputFiles[0]?.text ?? '', ['require'])(createRequire(import.meta.url))
