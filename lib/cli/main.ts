import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { Command, Option } from 'commander'
import { isWayleaveError, systemCode } from '@/lib/platform/errors'
import { reasonOf } from '@/lib/platform/outage'
import { PACKAGE_ROOT } from '@/lib/runtime/package-root'
import { ROLE_NAMES, type RoleName } from '@/lib/runtime/roles/role'
import { readVariables } from '@/lib/runtime/settings/env-file'
import { parseSettings } from '@/lib/runtime/settings/settings'
import { StartError } from '@/lib/runtime/start-error'
import { banner } from './banner'
import { addBulkCommands } from './commands/bulk'
import { addEvidenceCommands } from './commands/evidence'
import { addLedgerCommands } from './commands/ledger'
import { addPolicyCommands } from './commands/policy'
import { addReplayCommands } from './commands/replay'
import { addTwoStepCommands } from './commands/two-step'
import { addVerifierCommands } from './commands/verifiers'
import { checkHealth } from './health'
import { type StartOptions, workersSetting } from './start-options'

const { version, description } = JSON.parse(readFileSync(join(PACKAGE_ROOT, 'package.json'), 'utf8'))
const roleOption = (help: string): Option => new Option('--role <role>', help).choices(ROLE_NAMES)
const devOption = new Option('--dev', 'compile pages on demand').hideHelp()

const program = new Command('wayleave')
  .description(description)
  .version(version)
  .addHelpText('after', '\nSettings come from the environment or .env. docs/settings.md lists them.')

program
  .command('start')
  .description('migrate, and run the portal, the gateway and the worker')
  .addOption(roleOption('run one role alone, on DATABASE_URL and REDIS_URL'))
  .option('--workers <n>', 'run this many gateway processes on the one port, to use more cores (not the worker role)')
  .option('--new-secret-key', "make this node's SECRET_KEY the install's, which signs everyone out")
  .addOption(devOption)
  .action(async ({ role, workers, dev, newSecretKey }: StartOptions) => {
    const settings = parseSettings({ ...readVariables(), ...workersSetting(workers, role) })
    const { launch } = await import('@/lib/runtime/launcher/launch')
    await launch(settings, {
      role,
      isDev: dev,
      isKeyNew: newSecretKey,
      onReady: (config, setupLink) => console.log(banner(config, setupLink, role)),
    })
  })

program
  .command('demo')
  .description('run a sample install, in a data folder of its own')
  .option('--reset', "throw away the demo's data and make it afresh")
  .addOption(devOption)
  .action(async (options) => (await import('./demo')).runDemo(options))

program
  .command('health')
  .description('ask the roles on this machine whether they are ready')
  .addOption(roleOption('ask only this role'))
  .option('--json', 'print JSON')
  .action(async ({ role, json }: { role?: RoleName; json?: boolean }) => {
    const settings = parseSettings(readVariables())
    const roles = await Promise.all((role ? [role] : ROLE_NAMES).map((name) => checkHealth(settings, name)))
    const ready = roles.every((health) => health.ready)
    const lines = roles.map((health) => `${health.role}: ${health.ready ? 'ready' : `not ready. ${health.reason}`}`)
    console.log(json ? JSON.stringify({ ready, roles }) : lines.join('\n'))
    process.exitCode = ready ? 0 : 1
  })

addPolicyCommands(program)
addVerifierCommands(program)
addLedgerCommands(program)
addEvidenceCommands(program)
addBulkCommands(program)
addReplayCommands(program)
addTwoStepCommands(program)

try {
  await program.parseAsync()
} catch (error) {
  // A stack helps only with a fault of ours, not with a setting or a full disk.
  console.error(
    error instanceof StartError || isWayleaveError(error) || systemCode(error) ? `wayleave: ${reasonOf(error)}` : error,
  )
  process.exitCode = 1
}
// Libraries leave timers and sockets behind. Everything of ours has been closed by now.
process.stdout.write('', () => process.stderr.write('', () => process.exit()))
