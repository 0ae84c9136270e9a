// What `npm start`, `npm run demo` and `npm test` run. It works in a fresh clone, so it imports no package.
import { runNode, StepFailure } from './run.mjs'
import { prepare } from './steps.mjs'

const VITEST = ['node_modules/vitest/vitest.mjs', 'run']
const PLAYWRIGHT = ['node_modules/@playwright/test/cli.js', 'test']

const [command = '', ...args] = process.argv.slice(2)
const isDev = args.includes('--dev') || process.env.TEST_DEV === '1'

const SUITES = {
  unit: () => runNode('The unit tests', [...VITEST, '--project=unit*', ...args], { env: { NODE_ENV: 'test' } }),
  system: () => runNode('The system tests', [...VITEST, '--project=system', ...args], { env: { NODE_ENV: 'test' } }),
  browser: () => runNode('The browser tests', [...PLAYWRIGHT, ...args]),
  main: () => runNode('The browser tests', [...PLAYWRIGHT, ...args, '--project=main']),
  extended: () => runNode('The extended browser tests', [...PLAYWRIGHT, ...args, '--project=extended']),
}

/** Unit and system tests often wait for a store or a process, so one system file at a time runs beside the rest. */
async function runEverySuite() {
  const built = prepare({ withPages: !isDev })
  const unit = SUITES.unit()
  const system = built.then(() =>
    runNode('The system tests', [...VITEST, '--project=system', '--maxWorkers=1', ...args], {
      env: { NODE_ENV: 'test' },
      prints: 'at its end',
    }),
  )
  // A checkout can run only one development server.
  const browser = Promise.all([unit, isDev ? system : built]).then(SUITES.main)
  const results = await Promise.allSettled([built, unit, system, browser])
  for (const result of results) if (result.status === 'rejected') throw result.reason
}

try {
  const [major = 0, minor = 0] = process.versions.node.split('.').map(Number)
  if (major < 20 || (major === 20 && minor < 19)) {
    throw new StepFailure(`Node 20.19 or later is needed, and this is ${process.versions.node}.`)
  }
  await prepare({ withPages: !isDev && command !== 'test:unit' && command !== 'test' })

  if (command === 'test') await runEverySuite()
  else if (command.startsWith('test:'))
    await SUITES[/** @type {keyof typeof SUITES} */ (command.slice('test:'.length))]?.()
  // The command line reads the same arguments, and runs in this process so that it gets npm's signals.
  else if (command !== 'build') await import('../../bin/wayleave.mjs')
} catch (error) {
  if (!(error instanceof StepFailure)) throw error
  console.error(`wayleave: ${error.message}`)
  process.exitCode = 1
}
