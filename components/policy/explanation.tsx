import { Check, Minus, TriangleAlert } from 'lucide-react'
import type { ReactNode } from 'react'
import { Badge, type Tone } from '@/components/ui/badge'
import { Callout } from '@/components/ui/callout'
import { Code } from '@/components/ui/code'
import { Description, DescriptionList } from '@/components/ui/description-list'
import { Disclosure } from '@/components/ui/disclosure'
import { Subline } from '@/components/ui/table'
import { CLIENT_CLASSES, isClientClass } from '@/lib/crawlers/classes'
import { OUTCOME_NAMES, type Outcome } from '@/lib/crawlers/verification/model'
import type { TriedRuleView } from '@/lib/policy/explain/view'
import { DEFAULT_RULE } from '@/lib/policy/model'
import type { TestView } from '@/lib/policy/tester'
import { LineLink } from './code-area'
import { versionName } from './links'

const OUTCOME_TONES: Record<Outcome, Tone> = { verified: 'success', impostor: 'danger', unchecked: 'neutral' }
const RESULTS = {
  matched: { icon: Check, words: 'Matches', colour: 'text-accent' },
  not_matched: { icon: Minus, words: 'Does not match', colour: 'text-muted' },
  failed: { icon: TriangleAlert, words: 'Fails', colour: 'text-danger' },
}
const MAX_RULES_UNFOLDED = 12

function toneOf({ status, decision, decided_by }: TestView): Tone {
  if (decided_by !== 'rules') return 'neutral'
  if (decision.status === null) return 'success'
  return status === decision.status ? 'danger' : 'warning'
}

export function Explanation({ explanation }: { explanation: TestView }): ReactNode {
  const { bot, verification, rules, decision, decided_by, policy_version, request, notes } = explanation
  const className = isClientClass(bot.class) ? CLIENT_CLASSES[bot.class] : bot.class
  return (
    <section aria-label="Explanation" className="flex flex-col gap-4 border-t pt-5 wrap-anywhere">
      <Callout tone={toneOf(explanation)} title={explanation.summary}>
        {explanation.has_receipt && 'A receipt is signed.'}
      </Callout>
      <DescriptionList>
        <Description term="Request">
          <Code>
            {request.method} {request.path}
            {request.query && `?${request.query}`}
          </Code>
          {request.signer && <Subline>request.signer is "{request.signer}"</Subline>}
        </Description>
        <Description term="Client">
          {bot.name || className} {bot.line !== null && <LineLink line={bot.line} />}
          <Subline>
            {[bot.name && className, bot.operator, `bot.id is "${bot.id}"`].filter(Boolean).join(' · ')}
          </Subline>
        </Description>
        <Description term="Verification">
          {bot.claimed && (
            <Badge tone={OUTCOME_TONES[verification.outcome]}>{OUTCOME_NAMES[verification.outcome]}</Badge>
          )}{' '}
          {verification.is_assumed ? 'Assumed' : verification.explanation}
          {verification.checked_against.length > 0 && (
            <Subline>It is checked against {verification.checked_against.join(', ')}</Subline>
          )}
        </Description>
        {decided_by === 'rules' && (
          <Description term="Decided by">
            {decision.rule_id === DEFAULT_RULE ? (
              'The default action: no rule matches'
            ) : (
              <Code>{decision.rule_id}</Code>
            )}
            <Subline>
              {[
                policy_version === null ? 'Your unsaved text' : versionName(policy_version),
                decision.action,
                ...decision.tags,
              ].join(' · ')}
            </Subline>
          </Description>
        )}
      </DescriptionList>
      {decided_by === 'rules' && rules.length > 0 && (
        <Disclosure summary={`Rules tried: ${rules.length}`} open={rules.length <= MAX_RULES_UNFOLDED}>
          <ol aria-label="Rules tried" className="divide-y rounded-md border">
            {rules.map((rule) => (
              <TriedRule key={rule.id} rule={rule} />
            ))}
          </ol>
        </Disclosure>
      )}
      {notes.map((note) => (
        <p key={note} className="text-[0.8125rem] text-muted">
          {note}
        </p>
      ))}
    </section>
  )
}

function TriedRule({ rule: { id, line, when, result, false_term, why } }: { rule: TriedRuleView }): ReactNode {
  const { icon: Icon, words, colour } = RESULTS[result]
  return (
    <li className="flex gap-2.5 px-3 py-2 text-[0.8125rem]">
      <Icon className={`mt-1 ${colour}`} />
      <div className="min-w-0 flex-1">
        <div className="flex items-baseline justify-between gap-3">
          <span className="min-w-0 font-medium">{id}</span>
          <LineLink line={line} />
        </div>
        <p>
          {words}: <Code>{false_term ?? when}</Code>
          {false_term !== null && ' is false'}
        </p>
        {why && why !== `${false_term} is false.` && <p className="text-muted">{why}</p>}
      </div>
    </li>
  )
}
