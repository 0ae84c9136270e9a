import Link from 'next/link'
import type { ReactNode } from 'react'
import { Badge, type Tone } from '@/components/ui/badge'
import { Card } from '@/components/ui/card'
import { CopyText } from '@/components/ui/code'
import { Description, DescriptionList } from '@/components/ui/description-list'
import { Subline } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import { type ANSWERS, type AuditEntryView, type AuditView, FINDING_WORDS } from '@/lib/contracts/audit-schemas'
import { documentPath } from '@/lib/documents/links'
import type { Side } from './audits-table'

export const ANSWER_LOOKS: Record<(typeof ANSWERS)[number], { label: string; tone: Tone }> = {
  complied: { label: 'Complied', tone: 'success' },
  not_complied: { label: 'Did not comply', tone: 'danger' },
  not_applicable: { label: 'Does not apply', tone: 'neutral' },
}

export function AuditFacts({ audit, side }: { audit: AuditView; side: Side }): ReactNode {
  const { id, license_id, plan_name, plan_version, opened_at, due_at } = audit
  const agreement = (format: 'pdf' | 'html'): string =>
    documentPath('agreements', license_id, format, new Date(opened_at))
  return (
    <Card title="Details">
      <DescriptionList>
        <Description term="License">
          <Link className="link" prefetch={false} href={`/${side}/licenses/${license_id}`}>
            {plan_name}, version {plan_version}
          </Link>
        </Description>
        <Description term="Agreement">
          As when this opened:{' '}
          <a className="link" href={agreement('pdf')}>
            PDF
          </a>{' '}
          or{' '}
          <a className="link" href={agreement('html')}>
            HTML
          </a>
        </Description>
        <Description term="Answer due">
          <Time value={due_at} />
        </Description>
        <Description term="Id">
          <CopyText value={id} label="audit id" />
        </Description>
      </DescriptionList>
    </Card>
  )
}

export function AuditTerms({ audit }: { audit: AuditView }): ReactNode {
  return (
    <Card title="Terms to be answered">
      <DescriptionList>
        {audit.terms.map(({ key, label, text }) => (
          <Description key={key} term={label}>
            {text}
          </Description>
        ))}
      </DescriptionList>
    </Card>
  )
}

/** Newest first, so that what must be dealt with is on top. */
export function AuditRecord({ audit }: { audit: AuditView }): ReactNode {
  const items = audit.entries.map((entry, place) => ({ entry, place })).toReversed()
  return (
    <Card title="Record" flush>
      <ol reversed className="divide-y">
        {items.map(({ entry, place }) => (
          <li key={place} className="flex flex-col gap-3 p-4 sm:px-5">
            <div>
              <h3 className="font-sans text-sm font-medium">{headingOf(audit, entry)}</h3>
              <Subline>
                <Time value={entry.at} />
              </Subline>
            </div>
            {entry.statements.length > 0 && <Statements audit={audit} entry={entry} />}
            {entry.text && <p className="max-w-prose whitespace-pre-wrap">{entry.text}</p>}
          </li>
        ))}
      </ol>
    </Card>
  )
}

function headingOf({ scheduled_for, finding }: AuditView, { kind, by }: AuditEntryView): string {
  return {
    opened: scheduled_for ? 'Opened, as the contract schedules' : 'Opened by the publisher',
    answered: `Answered by ${by}`,
    sent_back: 'Sent back by the publisher, with a question',
    closed: `Closed by the publisher: ${finding && FINDING_WORDS[finding]}`,
  }[kind]
}

function Statements({ audit, entry }: { audit: AuditView; entry: AuditEntryView }): ReactNode {
  return (
    <DescriptionList>
      {entry.statements.map(({ term, answer, comment }) => {
        const { label = term, text } = audit.terms.find(({ key }) => key === term) ?? {}
        return (
          <Description key={term} term={label}>
            <Badge tone={ANSWER_LOOKS[answer].tone}>{ANSWER_LOOKS[answer].label}</Badge>{' '}
            <span className="text-muted">{text}</span>
            {comment && <p className="mt-1 max-w-prose whitespace-pre-wrap">{comment}</p>}
          </Description>
        )
      })}
    </DescriptionList>
  )
}
