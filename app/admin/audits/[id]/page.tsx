import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { AuditFacts, AuditRecord, AuditTerms } from '@/components/contracts/audit-record'
import { AuditBadge } from '@/components/contracts/audits-table'
import { RadioGroup } from '@/components/forms/choices'
import { TextAreaField } from '@/components/forms/fields'
import { FormDialog } from '@/components/forms/form-dialog'
import { PageHeader } from '@/components/ui/page-header'
import { orNotFound } from '@/components/ui/query'
import { type AuditView, FINDING_WORDS, FINDINGS } from '@/lib/contracts/audit-schemas'
import { getAudit } from '@/lib/contracts/audits'
import { ANSWER_DAYS } from '@/lib/contracts/terms'
import { panelPage } from '../../panel-page'
import { closeAuditAction, sendAuditBackAction } from '../actions'

export const metadata: Metadata = { title: 'Audit' }

const LAB_READS = 'The lab reads this, by mail and in its dashboard.'

export default async function AuditPage({ params }: { params: Promise<{ id: string }> }): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  const audit = await orNotFound(getAudit(context, (await params).id))
  return (
    <>
      <PageHeader
        back={{ href: '/admin/audits', label: 'Contract audits' }}
        title={`Audit of ${audit.customer_name}`}
        badge={<AuditBadge audit={audit} side="admin" />}
        actions={canEdit && audit.status !== 'closed' && <Controls audit={audit} />}
      />
      <AuditFacts audit={audit} side="admin" />
      {audit.entries.every(({ kind }) => kind !== 'answered') && <AuditTerms audit={audit} />}
      <AuditRecord audit={audit} />
    </>
  )
}

function Controls({ audit: { id, status, is_overdue } }: { audit: AuditView }): ReactNode {
  const findings = FINDINGS.filter((finding) => finding !== 'unanswered' || is_overdue)
  return (
    <>
      {status === 'answered' && (
        <FormDialog
          trigger="Send back"
          title="Send it back with a question"
          description={`The lab gets another ${ANSWER_DAYS} days. Its answer so far stays on record.`}
          action={sendAuditBackAction.bind(null, id)}
          submit="Send question"
        >
          <TextAreaField name="question" label="Question" hint={LAB_READS} />
        </FormDialog>
      )}
      <FormDialog
        trigger="Close audit"
        variant={status === 'answered' ? 'primary' : 'secondary'}
        title="Close this audit?"
        description="It cannot be answered or opened again. No finding changes the license: to stop its keys, suspend it."
        action={closeAuditAction.bind(null, id)}
        submit="Close with this finding"
      >
        <RadioGroup
          name="finding"
          label="Finding"
          options={findings.map((value) => ({ value, label: FINDING_WORDS[value] }))}
        />
        <TextAreaField name="note" label="Note" hint={`Needed for “${FINDING_WORDS.not_compliant}”. ${LAB_READS}`} />
      </FormDialog>
    </>
  )
}
