import fs from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { lockFolder } from '../../lib/runtime/processes/folder-lock.mjs'
import { fingerprint, isInstalled, unlessFresh } from './freshness.mjs'
import { replacePackageLinks } from './package-links.mjs'
import { queryCompilerAsFile } from './query-compiler.mjs'
import { ROOT, runNode, StepFailure } from './run.mjs'

const SCHEMA = ['package-lock.json', 'prisma/schema']
const BUNDLE = [...SCHEMA, 'lib', 'tsconfig.json', 'scripts/bootstrap']
const PAGES = [
  ...SCHEMA,
  'app',
  'components',
  'instrumentation-client.ts',
  'middleware.ts',
  'next.config.ts',
  'postcss.config.mjs',
  'tsconfig.json',
]
/** Next imports nothing from these. */
const NOT_IN_PAGES = ['cli', 'runtime']
/** These have hundreds of files each, and finding them was much of the time that a role or a command took to start. */
const INLINED = [
  '@bufbuild/cel',
  '@bufbuild/protobuf',
  '@bufbuild/re2',
  'ioredis',
  'jose',
  'stripe',
  'undici',
  'yaml',
  'zod',
]

/**
 * Installs and builds whatever is missing or stale.
 * @param {{ withPages: boolean }} options
 * @returns {Promise<void>}
 */
export async function prepare({ withPages }) {
  const release = await waitForTurn()
  try {
    await install()
    await generateClient()
    await bundle()
    if (withPages) await buildPages()
  } finally {
    release()
  }
}

/** Two commands in one checkout must not build over each other. */
async function waitForTurn() {
  for (let tries = 0; ; tries++) {
    const lock = await lockFolder(join(ROOT, '.build-lock'))
    if (lock.heldBy === null) return lock.release
    if (tries === 2) console.error(`Waiting for ${lock.heldBy}, which is building.`)
    await sleep(500)
  }
}

async function install() {
  if (isInstalled(ROOT)) return
  const npm = process.env.npm_execpath
  if (!npm?.endsWith('npm-cli.js')) throw new StepFailure('The packages are not installed. Run "npm ci".')
  console.error('Installing packages. This happens once, and takes a minute or two.')
  // The build needs the development packages, whatever NODE_ENV says.
  await runNode('Installing', [npm, 'ci', '--include=dev', '--include=optional', '--loglevel=error'])
}

function generateClient() {
  return unlessFresh(join(ROOT, 'lib/platform/generated/.stamp'), fingerprint(ROOT, SCHEMA), () =>
    runNode('Generating the database client', ['node_modules/prisma/build/index.js', 'generate'], {
      prints: 'if it fails',
    }),
  )
}

function bundle() {
  return unlessFresh(join(ROOT, 'dist/.stamp'), fingerprint(ROOT, BUNDLE), async () => {
    const { build } = await import('esbuild')
    const { dependencies } = JSON.parse(fs.readFileSync(join(ROOT, 'package.json'), 'utf8'))
    fs.rmSync(join(ROOT, 'dist'), { recursive: true, force: true })
    await build({
      absWorkingDir: ROOT,
      entryPoints: {
        cli: 'lib/cli/main.ts',
        'role-process': 'lib/runtime/launcher/role-process.ts',
        'article-thread': 'lib/catalog/imports/articles/thread.ts',
        'rendition-worker': 'lib/renditions/workers/worker.ts',
      },
      outdir: 'dist',
      bundle: true,
      splitting: true,
      plugins: [queryCompilerAsFile],
      external: Object.keys(dependencies).filter((name) => !INLINED.includes(name)),
      // Some of them are CommonJS, and require Node's own modules.
      banner: { js: "const require = process.getBuiltinModule('node:module').createRequire(import.meta.url);" },
      platform: 'node',
      target: 'node20.19',
      format: 'esm',
    })
  })
}

function buildPages() {
  const libraries = fs.readdirSync(join(ROOT, 'lib')).filter((name) => !NOT_IN_PAGES.includes(name))
  const inputs = fingerprint(ROOT, [...PAGES, ...libraries.sort().map((name) => `lib/${name}`)])
  return unlessFresh(join(ROOT, '.next/.stamp'), inputs, async () => {
    console.error('Building the portal. This happens after each change, and takes up to a minute.')
    const args = ['node_modules/next/dist/bin/next', 'build']
    await runNode('Building the portal', args, { env: { NODE_ENV: 'production' }, prints: 'if it fails' })
    replacePackageLinks(ROOT)
  })
}
