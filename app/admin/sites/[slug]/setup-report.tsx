import type { ReactNode } from 'react'
import { Badge, type Tone } from '@/components/ui/badge'
import { Callout } from '@/components/ui/callout'
import { formatCount } from '@/components/ui/format'
import { type Finding, RESULTS, type SetupCheckView, type Way } from '@/lib/protocols/setup-check/view'

const RESULT_WORDS: Record<Finding['result'], { label: string; tone: Tone }> = {
  failed: { label: 'Failed', tone: 'danger' },
  warning: { label: 'Warning', tone: 'warning' },
  unknown: { label: 'Not known', tone: 'neutral' },
  passed: { label: 'Passed', tone: 'success' },
}

const WAY_WORDS: Record<Way, string> = {
  gateway: 'The gateway serves the site.',
  forward_auth: 'Your proxy serves the site, and asks the gate about every request.',
  forward_auth_and_gateway: 'Your proxy serves the site and asks the gate. Requests with a key go to the gateway.',
}

export function SetupReport({ check }: { check: SetupCheckView }): ReactNode {
  const findings = check.findings.toSorted((one, other) => RESULTS.indexOf(one.result) - RESULTS.indexOf(other.result))
  const { tone, title } = summaryOf(findings)
  return (
    <div className="flex flex-col gap-2">
      <Callout tone={tone} title={title}>
        {check.way ? WAY_WORDS[check.way] : 'The gate decided none of the requests.'}
      </Callout>
      <ul aria-label="Findings" className="divide-y">
        {findings.map(({ result, title, detail, advice }) => (
          <li key={title} className="flex flex-col gap-1 py-3 wrap-anywhere last:pb-0">
            <div className="flex items-start justify-between gap-3">
              <h3 className="font-medium">{title}</h3>
              <Badge tone={RESULT_WORDS[result].tone}>{RESULT_WORDS[result].label}</Badge>
            </div>
            <p className="text-[0.8125rem] leading-snug text-muted">{detail}</p>
            {advice && <p className="text-[0.8125rem] leading-snug">{advice}</p>}
          </li>
        ))}
      </ul>
    </div>
  )
}

function summaryOf(findings: Finding[]): { tone: Tone; title: string } {
  const count = (wanted: Finding['result']): number => findings.filter(({ result }) => result === wanted).length
  if (count('failed') > 0) return { tone: 'danger', title: `${formatCount(count('failed'), 'problem')} to fix` }
  if (count('warning') > 0)
    return { tone: 'warning', title: `It works, with ${formatCount(count('warning'), 'warning')}` }
  return { tone: 'success', title: 'Your set-up works' }
}
