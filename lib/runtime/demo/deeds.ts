import { createCreditNote } from '@/lib/billing/invoices/credit-notes'
import { topUpCredit } from '@/lib/billing/payments/paying'
import { recordTransfer } from '@/lib/billing/payments/payments'
import { answerAudit, closeAudit } from '@/lib/contracts/audit-steps'
import { listAudits } from '@/lib/contracts/audits'
import { putAskFirst } from '@/lib/licensing/ask-first'
import { cancelLicense } from '@/lib/licensing/cancellation'
import { grantDiscount } from '@/lib/licensing/discounts/discounts'
import { putOverrides } from '@/lib/licensing/license-grants'
import { approveLicense, declineLicense, suspendLicense } from '@/lib/licensing/license-status'
import { approvePlanChange, requestPlanChange } from '@/lib/licensing/plan-changes/requests'
import type { PlanChangeView } from '@/lib/licensing/plan-changes/schemas'
import { putSpendingCap } from '@/lib/licensing/spending-caps'
import type { Context } from '@/lib/platform/context'
import { askForErasure } from '@/lib/privacy/erasure/requests'

/** One license on one day, with the two people who can act on it. */
export interface Scene {
  publisher: Context
  lab: Context
  customerId: string
  licenseId: string
}

export type Deed<Result = unknown> = (scene: Scene) => Promise<Result>

export const SAMPLE_REFERENCE = 'Sample transfer'

export const approve: Deed = ({ publisher, licenseId }) => approveLicense(publisher, licenseId)

export const cancels: Deed = ({ lab, licenseId }) => cancelLicense(lab, licenseId)

export const asksFirst: Deed = ({ lab, licenseId }) => putAskFirst(lab, licenseId, { ask_first: true })

export const answersAudit: Deed = async ({ lab, licenseId }) => {
  for (const { id, terms } of (await listAudits(lab, { license_id: licenseId, status: 'open' })).data) {
    const statements = terms.map(({ key }) => ({ term: key, answer: 'complied' }))
    await answerAudit(lab, id, { statements, text: 'Sample data: every answer links to the page that it drew on.' })
  }
}

export const acceptAnswer: Deed = async ({ publisher, licenseId }) => {
  for (const { id } of (await listAudits(publisher, { license_id: licenseId, status: 'answered' })).data) {
    await closeAudit(publisher, id, { finding: 'compliant' })
  }
}

export function decline(reason: string): Deed {
  return ({ publisher, licenseId }) => declineLicense(publisher, licenseId, { reason })
}

export function suspend(reason: string): Deed {
  return ({ publisher, licenseId }) => suspendLicense(publisher, licenseId, { reason })
}

export function negotiate(overrides: object): Deed {
  return ({ publisher, licenseId }) => putOverrides(publisher, licenseId, overrides)
}

export function discount(name: string, percent: string): Deed {
  return ({ publisher, customerId }) =>
    grantDiscount(publisher, { customer_id: customerId, name, percent_off: percent })
}

export function caps(amount: string): Deed {
  return ({ lab, licenseId }) => putSpendingCap(lab, licenseId, { amount })
}

export function asksToMoveTo(plan: string): Deed<PlanChangeView> {
  return ({ lab, licenseId }) => requestPlanChange(lab, licenseId, { plan, plan_version: 1, accept_terms: true })
}

export function movesTo(plan: string): Deed {
  return async (scene) => approvePlanChange(scene.publisher, (await asksToMoveTo(plan)(scene)).id)
}

export function topsUp(amount: string): Deed {
  return async (scene) => {
    await topUpCredit(scene.lab, scene.licenseId, { amount })
    await recordTransfer(scene.publisher, await latestInvoiceId(scene), { reference: SAMPLE_REFERENCE })
  }
}

/** What is more than its open invoice asks goes to its balance, and pays later invoices as they are issued. */
export function paysAhead(amount: string): Deed {
  return async (scene) =>
    recordTransfer(scene.publisher, await latestInvoiceId(scene), { amount, reference: SAMPLE_REFERENCE })
}

export function creditNote(amount: string, reason: string): Deed {
  return async (scene) => createCreditNote(scene.publisher, await latestInvoiceId(scene), { amount, reason })
}

async function latestInvoiceId({ publisher: { db }, licenseId }: Scene): Promise<string> {
  return (await db.invoice.findFirstOrThrow({ where: { licenseId }, orderBy: { sequence: 'desc' } })).id
}

export const asksForErasure: Deed = ({ lab, customerId }) =>
  askForErasure(lab, customerId, { confirm: true, note: 'We have closed the project (sample data).' })
