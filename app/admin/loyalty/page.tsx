import { Award } from 'lucide-react'
import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { TiersTable } from '@/components/loyalty/tiers-table'
import { rewardRulesText } from '@/components/loyalty/words'
import { Badge } from '@/components/ui/badge'
import { ButtonLink } from '@/components/ui/button'
import { Callout } from '@/components/ui/callout'
import { Card } from '@/components/ui/card'
import { EmptyState } from '@/components/ui/empty-state'
import { formatCount, formatNumber } from '@/components/ui/format'
import { PageHeader } from '@/components/ui/page-header'
import { readQuery, type SearchParams } from '@/components/ui/query'
import type { Column } from '@/components/ui/table'
import { getProgramme } from '@/lib/billing/loyalty/editing'
import { getLoyaltySummary } from '@/lib/billing/loyalty/reports'
import { type Tier, VOLUME_MONTHS } from '@/lib/billing/loyalty/schemas'
import { panelPage } from '../panel-page'
import { MembersList } from './members-list'
import { OwedCard } from './owed-card'
import { SwitchDialog } from './switch-dialog'

export const metadata: Metadata = { title: 'Loyalty' }

const FORM_PATH = '/admin/loyalty/programme'

export default async function LoyaltyPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  const [programme, summary] = await Promise.all([getProgramme(context), getLoyaltySummary(context)])
  const { enabled, name, tiers } = programme
  const members: Column<Tier> = {
    header: 'Members',
    kind: 'number',
    cell: ({ level }) => formatNumber(summary.tiers[level - 1]?.members ?? 0),
  }
  return (
    <>
      <PageHeader
        title="Loyalty"
        description={`Reward volume with discounts and credit, by what each customer has paid in the last ${VOLUME_MONTHS} months.`}
        actions={
          canEdit &&
          tiers.length > 0 && (
            <>
              <ButtonLink href={FORM_PATH}>Edit programme</ButtonLink>
              <SwitchDialog programme={programme} />
            </>
          )
        }
      />
      {summary.reviews_due > 0 && (
        <Callout>{formatCount(summary.reviews_due, 'customer')} still to bring up to date. Reload in a moment.</Callout>
      )}
      {tiers.length > 0 ? (
        <Card
          flush
          title={name}
          description={rewardRulesText(programme)}
          actions={<Badge tone={enabled ? 'success' : 'neutral'}>{enabled ? 'On' : 'Off'}</Badge>}
        >
          <TiersTable tiers={tiers} lastColumn={enabled ? members : undefined} />
        </Card>
      ) : (
        <Card>
          <EmptyState
            icon={Award}
            title="No programme yet"
            action={
              canEdit && (
                <ButtonLink variant="primary" href={FORM_PATH}>
                  Set up a programme
                </ButtonLink>
              )
            }
          >
            Give it tiers, each with a discount, rewards or both. Nobody sees it until it is switched on.
          </EmptyState>
        </Card>
      )}
      {summary.rewards.length > 0 && <OwedCard rewards={summary.rewards} />}
      {(enabled || summary.rewards.length > 0) && (
        <MembersList context={context} query={await readQuery(searchParams)} tiers={enabled ? tiers : []} />
      )}
    </>
  )
}
