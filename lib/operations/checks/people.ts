import { getTwoStepRule } from '@/lib/identity/two-step/rule'
import type { Context } from '@/lib/platform/context'
import { listed, type Warning } from '../warnings'

export async function checkTwoStep(context: Context): Promise<Warning[]> {
  const { staff_without } = await getTwoStepRule(context)
  const names = staff_without.filter(({ staff_role }) => staff_role !== 'viewer').map(({ name }) => name)
  if (names.length === 0) return []
  return [
    {
      code: 'two_step_missing',
      severity: 'notice',
      title: `${listed(names)} ${names.length === 1 ? 'has' : 'have'} no two-step sign-in`,
      meaning: 'Whoever gets hold of one password or mailbox could change prices, issue keys and make refunds.',
      advice: 'Each turns it on under their own account. An owner can require it of all staff.',
      href: '/admin/team',
    },
  ]
}
