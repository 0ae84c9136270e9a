import type { ReactNode } from 'react'
import { Card } from '@/components/ui/card'
import { loadProgramme } from '@/lib/billing/loyalty/programme'
import { VOLUME_MONTHS } from '@/lib/billing/loyalty/schemas'
import type { Context } from '@/lib/platform/context'
import { TiersTable } from './tiers-table'
import { benefitsText, rewardRulesText } from './words'

/** For the public plans page. Nothing while the programme is off. */
export async function ProgrammeLine({ context }: { context: Context }): Promise<ReactNode> {
  const programme = await loadProgramme(context.db)
  const highest = programme?.tiers.at(-1)
  if (!programme || !highest) return null
  const hasRewards = programme.tiers.some(({ reward_percent }) => reward_percent !== '0')
  return (
    <details className="max-w-3xl">
      <summary className="cursor-pointer text-muted">
        <span className="font-medium text-ink">{programme.name}:</span> up to {benefitsText(highest)}, by what you have
        paid in the last {VOLUME_MONTHS} months.
      </summary>
      <Card flush className="mt-3">
        <TiersTable tiers={programme.tiers} />
      </Card>
      <p className="mt-2 text-[0.8125rem] text-muted">
        There is nothing to join. Amounts are before tax. {hasRewards && rewardRulesText(programme)}
      </p>
    </details>
  )
}
