'use server'

import { readOptional, readText } from '@/components/forms/read'
import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { closeAudit, openAudit, sendAuditBack } from '@/lib/contracts/audit-steps'
import { requestContext } from '@/lib/identity/request-context'
import { fieldError } from '@/lib/platform/errors'

export async function openAuditAction(data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const licenseId = readText(data, 'license_id')
    if (!licenseId) throw fieldError('license_id', 'Choose a license.')
    const { id, customer_name } = await openAudit(await requestContext(), licenseId, { note: readText(data, 'note') })
    return { message: `Opened an audit of ${customer_name}.`, goTo: `/admin/audits/${id}` }
  })
}

export async function sendAuditBackAction(id: string, data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const audit = await sendAuditBack(await requestContext(), id, { question: readText(data, 'question') })
    return `Sent the audit back to ${audit.customer_name}.`
  })
}

export async function closeAuditAction(id: string, data: FormData): Promise<FormResult> {
  return runAction(async () => {
    await closeAudit(await requestContext(), id, {
      finding: readOptional(data, 'finding'),
      note: readText(data, 'note'),
    })
    return 'Closed the audit.'
  })
}
