import type { Command } from 'commander'
import { StartError } from '@/lib/runtime/start-error'
import { formatTable, printable } from '../output'

export function addTwoStepCommands(program: Command): void {
  const twoStep = program.command('two-step').description('see who lacks two-step sign-in, or reset it for someone')

  twoStep
    .command('status')
    .description('say whether the staff must use it, and who does not yet')
    .option('--json', 'print JSON')
    .action(async ({ json }: { json?: boolean }) => {
      const { withInstall } = await import('../install')
      const rule = await withInstall((await import('@/lib/identity/two-step/rule')).getTwoStepRule)
      if (json) return console.log(JSON.stringify(rule))
      const rows = rule.staff_without.map(({ email, staff_role }) => [email, staff_role ?? ''])
      console.log(`Two-step sign-in is ${rule.required ? 'required of' : 'optional for'} the staff.`)
      console.log(rows.length > 0 ? formatTable(['Without it', 'Role'], rows) : 'Nobody on the staff lacks it.')
    })

  twoStep
    .command('reset')
    .description('turn it off for someone who has lost both the app and the recovery codes, and sign them out')
    .argument('<email>', "the account's address")
    .option('--json', 'print JSON')
    .action(async (typed: string, { json }: { json?: boolean }) => {
      const { withInstall } = await import('../install')
      const { resetTwoStep } = await import('@/lib/identity/assistance')
      const { emailField } = await import('@/lib/platform/fields')
      const email = emailField.safeParse(typed).data
      if (!email) throw new StartError(`${printable(typed)} is not an e-mail address.`)
      const { user, was_on } = await withInstall(async (context) => {
        const found = await context.db.user.findUnique({ where: { email } })
        if (!found) throw new StartError(`No account has the address ${email}.`)
        return { user: await resetTwoStep(context, found.id), was_on: found.twoStepSince !== null }
      })
      const outcome = was_on ? 'is now off, and its browsers are signed out' : 'was not on'
      console.log(json ? JSON.stringify({ ...user, was_on }) : `Two-step sign-in for ${email} ${outcome}.`)
    })
}
