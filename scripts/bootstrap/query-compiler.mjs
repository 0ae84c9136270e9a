import fs from 'node:fs'
import { join } from 'node:path'
import { ROOT } from './run.mjs'

const FILE = 'query-compiler.wasm'

/**
 * Prisma ships its query compiler as 4 MB of base64 inside a script, which every process would have to parse.
 * This writes it to dist/ as plain bytes. The client passes them to `Buffer.from`, which takes either.
 * @type {import('esbuild').Plugin}
 */
export const queryCompilerAsFile = {
  name: 'query-compiler-as-file',
  setup(build) {
    build.onResolve({ filter: /^@prisma\/client\/.+\.wasm-base64\.mjs$/ }, ({ path }) => ({ path, namespace: FILE }))
    build.onLoad({ filter: /./, namespace: FILE }, async ({ path }) => {
      const { wasm } = await import(path)
      fs.mkdirSync(join(ROOT, 'dist'), { recursive: true })
      fs.writeFileSync(join(ROOT, 'dist', FILE), wasm, 'base64')
      const read = `readFileSync(new URL('${FILE}', import.meta.url))`
      return { contents: `import { readFileSync } from 'node:fs'\nexport const wasm = ${read}` }
    })
  },
}
