import { hasStaffRole, memberRoleOf } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import type { GateChange } from '../gate-change'
import { KEY_PARTS } from '../keys'
import { licenseLink, notifyCustomer } from '../notices'
import { type BindingRow, statusOf, subjectOf } from './bindings'

// These run inside `changeGate`, one at a time, so what they check still holds at the commit.

export function refuseEnded({ status }: { status: string }): void {
  if (status === 'ended')
    throw new WayleaveError('conflict', 'This license has ended, so it takes no new signing keys.')
}

export function refuseRevoked(row: BindingRow): void {
  if (row.revokedAt) throw new WayleaveError('conflict', 'This signing key is revoked. Add it again instead.')
}

export function loadBinding({ tx }: GateChange, id: string): Promise<BindingRow> {
  return tx.signatureBinding.findUniqueOrThrow({ where: { id }, include: KEY_PARTS })
}

export function audit(step: GateChange, row: BindingRow, verb: string, summary: string): Promise<void> {
  const { id, licenseId, license, thumbprint, directoryUrl } = row
  const details = { license_id: licenseId, thumbprint, directory: directoryUrl }
  return step.audit({ action: `binding.${verb}`, subjectId: id, customerId: license.customerId, summary, details })
}

function tellLab(step: GateChange, row: BindingRow, fate: string, news: string): Promise<void> {
  return notifyCustomer(step, row.license.customerId, {
    subject: `Your signing key ${row.name} was ${fate}`,
    paragraphs: [news, `${licenseLink(step.config.portalUrl, row.licenseId)}/signing-keys`],
  })
}

/** Puts a pending binding in force. For one that already is, it changes nothing. */
export async function activate({ caller }: Context, step: GateChange, id: string, by: 'proof' | 'word'): Promise<void> {
  const row = await loadBinding(step, id)
  const { license, thumbprint, directoryUrl } = row
  refuseRevoked(row)
  if (statusOf(row) === 'active') return
  refuseEnded(license)

  // Claims that are only pending count for nothing here, so nobody can squat on another's crawler.
  const rivals = await step.tx.signatureBinding.findMany({
    where: {
      thumbprint,
      directoryUrl,
      revokedAt: null,
      provenAt: { not: null },
      license: { customerId: { not: license.customerId } },
    },
    include: KEY_PARTS,
  })
  const holder = rivals.find((rival) => rival.license.status !== 'ended')
  if (holder) {
    const advice = hasStaffRole(caller, 'admin')
      ? `${holder.license.customer.name} has bound it, on the license ${holder.licenseId}. Revoke it there first.`
      : 'Another customer has bound it. If it is yours, ask the publisher to revoke that.'
    throw new WayleaveError('conflict', `A signing key or directory belongs to one customer at a time. ${advice}`)
  }
  for (const rival of rivals) await revoke(step, rival, 'That license has ended, and another customer has bound it.')

  await step.tx.signatureBinding.update({ where: { id }, data: { provenAt: step.at } })
  step.touchLicense(license.id)
  const [verb, did] = by === 'proof' ? ['proven', 'Proved'] : ['vouched', 'Vouched for']
  await audit(step, row, verb, `${did} ${subjectOf(row)}, for ${license.customer.name}.`)
  if (memberRoleOf(caller, license.customerId)) return
  const news = `The publisher bound ${subjectOf(row)} to your ${license.planVersion.name} license. Requests that it signs now count as yours.`
  await tellLab(step, row, 'bound', news)
}

/** The lab is told `why`, unless that is null. */
export async function revoke(step: GateChange, row: BindingRow, why: string | null): Promise<void> {
  const { id, license } = row
  if (row.revokedAt) return
  await step.tx.signatureBinding.update({ where: { id }, data: { revokedAt: step.at } })
  step.touchLicense(license.id)
  await audit(step, row, 'revoked', `Revoked ${subjectOf(row)} of ${license.customer.name}.`)
  if (why === null) return
  await tellLab(
    step,
    row,
    'revoked',
    `Requests signed by ${subjectOf(row)} no longer use your ${license.planVersion.name} license. ${why}`,
  )
}
