import { ChartColumn } from 'lucide-react'
import type { ReactNode } from 'react'
import { type ChartColour, DayChart } from '@/components/charts/day-chart'
import { CrawlerFields } from '@/components/crawlers/crawler-fields'
import { impostorsInWords, outcomesOf, shareVerified } from '@/components/crawlers/figures'
import { LedgerLink } from '@/components/crawlers/links'
import { ConfirmDialog, FormDialog } from '@/components/forms/form-dialog'
import { DECISION_LABELS } from '@/components/traffic/decisions'
import { ButtonLink } from '@/components/ui/button'
import { Card } from '@/components/ui/card'
import { CopyText } from '@/components/ui/code'
import { Description, DescriptionList } from '@/components/ui/description-list'
import { EmptyState } from '@/components/ui/empty-state'
import { formatBytes, formatNumber } from '@/components/ui/format'
import { withQuery } from '@/components/ui/query'
import { Stat, Stats } from '@/components/ui/stat'
import type { Decision } from '@/lib/ledger/event'
import { UNNAMED } from '@/lib/policy/choices/roster'
import type { CrawlerDetailView } from '@/lib/policy/reports/crawler'
import { removeCrawlerAction, replaceCrawlerAction } from '../actions'

interface PartProps {
  crawler: CrawlerDetailView
}

const SERIES: [Decision, ChartColour][] = [
  ['licensed', 'green'],
  ['would_refuse', 'amber'],
  ['refused', 'red'],
  ['passed', 'stone'],
]

export function OwnControls({ site, crawler }: PartProps & { site: string }): ReactNode {
  const { id, name } = crawler
  return (
    <>
      <ConfirmDialog
        trigger="Remove"
        title={`Remove ${name}?`}
        consequences={[
          'Its entry and its own choice leave the policy. Rules that you wrote about it stay, and may no longer match.',
          'Its requests will be treated as those of whatever else its user agent looks like, which may be a person.',
        ]}
        action={removeCrawlerAction.bind(null, site, id)}
        submit="Remove crawler"
      />
      <FormDialog
        trigger="Edit"
        title={`Edit ${name}`}
        action={replaceCrawlerAction.bind(null, site, id)}
        submit="Save crawler"
      >
        <CrawlerFields crawler={crawler} />
      </FormDialog>
    </>
  )
}

export function Recognition({ crawler }: PartProps): ReactNode {
  const { id, name, is_listed, can_be_verified, user_agents, dns_suffixes, range_urls, directories } = crawler
  const texts = user_agents.length > 0 ? user_agents : [name]
  return (
    <Card
      title="How it is recognised"
      actions={
        can_be_verified && (
          <ButtonLink size="sm" href={withQuery('/admin/verification/checks', { search: name })}>
            Its checks
          </ButtonLink>
        )
      }
    >
      <DescriptionList>
        <Description term="User agent">
          {name === UNNAMED ? 'None, or one that names no known bot' : texts.join(', ')}
        </Description>
        {dns_suffixes.length > 0 && <Description term="DNS suffixes">{dns_suffixes.join(', ')}</Description>}
        {range_urls.length > 0 && (
          <Description term="Address lists">
            {range_urls.map((url) => (
              <CopyText key={url} value={url} label="address list" />
            ))}
          </Description>
        )}
        {directories.length > 0 && <Description term="Signs as">{directories.join(', ')}</Description>}
        {is_listed && !can_be_verified && (
          <Description term="Verification">None is known, so anyone can use this name.</Description>
        )}
        <Description term="In rules">
          {is_listed ? (
            <CopyText value={`bot.id == ${JSON.stringify(id)}`} label="condition" />
          ) : (
            'The CrawlWall file does not list it, so it is the default bot.'
          )}
        </Description>
      </DescriptionList>
    </Card>
  )
}

export function Totals({ crawler, inLedger }: PartProps & { inLedger: Record<string, string> }): ReactNode {
  const { figures } = crawler
  const { text, isShare } = shareVerified(crawler)
  return (
    <Stats>
      <Stat label="Requests" value={formatNumber(figures.requests)} note={outcomesOf(figures).join(', ')} />
      <Stat label="Data" value={formatBytes(figures.bytes)} />
      <Stat
        label="Verified"
        value={isShare ? text : <span className="text-base font-normal text-muted">{text}</span>}
        note={
          <>
            {figures.impostors > 0 && (
              <LedgerLink filters={{ ...inLedger, verification: 'impostor' }}>{impostorsInWords(figures)}</LedgerLink>
            )}
            {isShare && figures.unchecked > 0 && <div>{formatNumber(figures.unchecked)} could not be checked</div>}
          </>
        }
      />
      <Stat
        label="Against robots.txt"
        value={formatNumber(figures.robots_violations)}
        note={
          figures.robots_violations > 0 && (
            <LedgerLink filters={{ ...inLedger, breaks_robots: 'true' }}>See which</LedgerLink>
          )
        }
      />
    </Stats>
  )
}

export function Chart({ crawler: { days } }: PartProps): ReactNode {
  const seen = SERIES.filter(([decision]) => days.some(({ requests }) => requests[decision] > 0))
  if (seen.length === 0) {
    return (
      <EmptyState icon={ChartColumn} title="No requests in these days">
        Your choice will apply when it comes.
      </EmptyState>
    )
  }
  return (
    <DayChart
      label="Requests by day"
      series={seen.map(([key, colour]) => ({ key, colour, label: DECISION_LABELS[key] }))}
      days={days.map(({ day, requests }) => ({ day, values: requests }))}
    />
  )
}
