import { type Command, Option } from 'commander'
import { ASSUMPTIONS } from '@/lib/policy/typed-request'

const FILE_HELP = 'the policy, or - for standard input (default: policy.yaml, or else crawlwall.yaml)'

export function addPolicyCommands(program: Command): void {
  program
    .command('init')
    .description('write a policy to start from, and tests for it')
    .addOption(new Option('--profile <name>', 'how much it shows').choices(['minimal', 'full']).default('minimal'))
    .option('--dir <folder>', 'where to write them', '.')
    .option('--force', 'overwrite files that are there')
    .action(async (options) => (await import('../policy/init')).runInit(options))

  const policy = program.command('policy').description('check, try and test a policy file, with no server')
  const reading = (name: string, description: string): Command =>
    policy
      .command(name)
      .description(description)
      .argument('[file]', FILE_HELP)
      .option('--config <file>', 'the same as [file]')
      .option('--json', 'print JSON')

  reading('check', 'compile a policy, and warn of what it may do by mistake')
    .option('--strict', 'fail on warnings too')
    .action(async (file, options) => (await import('../policy/check')).runCheck(file, options))

  reading('eval', 'explain what a policy does with one request')
    .option('--ua <text>', 'the user agent')
    .addOption(new Option('--user-agent <text>').hideHelp())
    .option('--path <path>', 'a path with any query, or a whole URL', '/')
    .option('--ip <address>', "the client's address, which is checked live")
    .addOption(new Option('--assume <outcome>', 'in place of checking an address').choices(ASSUMPTIONS))
    .option('--signer <directory>', 'take it to be well signed, with a key of this directory')
    .option('--host <host>', 'the Host header (default: localhost)')
    .option('--method <method>', 'the method', 'GET')
    .option('-H, --header <line>', '"Name: value"; may be repeated', (line: string, lines?: string[]) => [
      ...(lines ?? []),
      line,
    ])
    .addOption(
      new Option('--mode <mode>', "the site's (default: the file's, or enforce)").choices(['enforce', 'shadow', 'off']),
    )
    .action(async (file, options) => (await import('../policy/eval')).runEval(file, options))

  reading('test', 'run a file of sample requests against a policy')
    .option('--fixtures <file>', 'the requests (default: policy-fixtures.yaml beside the policy)')
    .action(async (file, options) => (await import('../policy/fixtures')).runFixtures(file, options))
}
