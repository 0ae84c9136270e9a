import { z } from 'zod'
import { requireStaff } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { WayleaveError } from '@/lib/platform/errors'
import type { User } from '@/lib/platform/generated/client'
import { parseInput } from '@/lib/platform/input'
import { changeIdentity, userBehind } from '../identity-change'
import { staffRoleField } from '../roles'

export const twoStepRuleInput = z.strictObject({
  required: z.boolean('Use true or false.').describe('Whether staff must set it up before they can do anything else.'),
})
export const twoStepRuleView = twoStepRuleInput.extend({
  staff_without: z.array(
    z.object({ id: z.string(), name: z.string(), email: z.string(), staff_role: staffRoleField.nullable() }),
  ),
})
export type TwoStepRule = z.output<typeof twoStepRuleView>

export async function isRequiredOf(db: Transaction, { staffRole }: Pick<User, 'staffRole'>): Promise<boolean> {
  return staffRole !== null && (await isRequired(db))
}

export async function getTwoStepRule({ caller, db }: Context): Promise<TwoStepRule> {
  requireStaff(caller, 'viewer')
  return readRule(db)
}

export function putTwoStepRule(context: Context, input: unknown): Promise<TwoStepRule> {
  return changeIdentity(context, async (change) => {
    const { tx } = change
    requireStaff(change.caller, 'owner')
    const { required } = parseInput(twoStepRuleInput, input)
    const rule = await readRule(tx)
    if (required === rule.required) return rule
    const askerId = await userBehind(change)
    if (required && rule.staff_without.some(({ id }) => id === askerId)) {
      throw new WayleaveError('conflict', 'Turn two-step sign-in on for your own account first.')
    }
    const fields = { requiresTwoStep: required }
    await tx.signInRules.upsert({ where: { id: 1 }, create: fields, update: fields })
    const summary = `${required ? 'Required' : 'Stopped requiring'} two-step sign-in of the staff.`
    await change.audit({ action: 'staff.two_step_rule_changed', subjectId: 'staff', summary, details: { required } })
    for (const { email } of required ? rule.staff_without : []) {
      await change.notify({
        to: email,
        subject: 'Two-step sign-in is now required',
        text: `The staff must now use an authenticator app to sign in. Set yours up at ${change.config.portalUrl}/account/two-step`,
      })
    }
    return { ...rule, required }
  })
}

async function readRule(db: Transaction): Promise<TwoStepRule> {
  const staff = await db.user.findMany({
    where: { staffRole: { not: null }, twoStepSince: null },
    orderBy: { id: 'asc' },
  })
  const staff_without = staff.map(({ id, name, email, staffRole }) => ({ id, name, email, staff_role: staffRole }))
  return { required: await isRequired(db), staff_without }
}

async function isRequired(db: Transaction): Promise<boolean> {
  return (await db.signInRules.findUnique({ where: { id: 1 } }))?.requiresTwoStep ?? false
}
