import type { ReactNode } from 'react'
import { ANSWER_LOOKS, AuditFacts, AuditRecord } from '@/components/contracts/audit-record'
import { AuditBadge } from '@/components/contracts/audits-table'
import { RadioGroup } from '@/components/forms/choices'
import { TextAreaField } from '@/components/forms/fields'
import { Form } from '@/components/forms/form'
import { Callout } from '@/components/ui/callout'
import { Card } from '@/components/ui/card'
import { PageHeader } from '@/components/ui/page-header'
import { orNotFound } from '@/components/ui/query'
import { ANSWERS, type AuditView } from '@/lib/contracts/audit-schemas'
import { getAudit } from '@/lib/contracts/audits'
import { requireLab } from '@/lib/identity/request-context'
import { memberRoleOf } from '@/lib/platform/caller'
import { answerAuditAction } from '../actions'

export const metadata = { title: 'Audit' }

const ANSWER_OPTIONS = ANSWERS.map((value) => ({ value, label: ANSWER_LOOKS[value].label }))

export default async function AuditPage({ params }: { params: Promise<{ id: string }> }): Promise<ReactNode> {
  const { context } = await requireLab()
  const audit = await orNotFound(getAudit(context, (await params).id))
  const canAnswer = audit.status === 'open' && memberRoleOf(context.caller, audit.customer_id) !== null
  return (
    <>
      <PageHeader
        back={{ href: '/dashboard/audits', label: 'Audits' }}
        title={`Audit of the ${audit.plan_name} license`}
        badge={<AuditBadge audit={audit} side="dashboard" />}
        description={`Held by ${audit.customer_name}`}
      />
      <AuditFacts audit={audit} side="dashboard" />
      {canAnswer && <AnswerCard audit={audit} />}
      <AuditRecord audit={audit} />
    </>
  )
}

/** After a question, it starts from the earlier statements. */
function AnswerCard({ audit: { id, terms, entries } }: { audit: AuditView }): ReactNode {
  const earlier = entries.findLast(({ kind }) => kind === 'answered')
  const asked = entries.at(-1)?.text
  return (
    <Card
      title="Your answer"
      description="It goes to the publisher under your e-mail address, and cannot be edited afterwards."
    >
      {asked && (
        <Callout tone={earlier ? 'warning' : 'neutral'} title={earlier ? 'The publisher asks' : 'The publisher’s note'}>
          <p className="whitespace-pre-wrap">{asked}</p>
        </Callout>
      )}
      <Form action={answerAuditAction.bind(null, id)} submit="Send answer">
        {terms.map(({ key, label, text }, index) => (
          <div key={key} className="flex flex-col gap-3 border-b pb-5">
            <input type="hidden" name="term" value={key} />
            <RadioGroup
              name={`statements.${index}.answer`}
              label={`${label}: ${text}`}
              options={ANSWER_OPTIONS}
              defaultValue={earlier?.statements[index]?.answer}
            />
            <TextAreaField
              name={`statements.${index}.comment`}
              label={`Comment on ${label.toLowerCase()}`}
              hint="Optional if you complied."
              rows={2}
              defaultValue={earlier?.statements[index]?.comment}
            />
          </div>
        ))}
        <TextAreaField name="text" label={earlier ? 'Reply to the question' : 'Anything else'} optional rows={4} />
      </Form>
    </Card>
  )
}
