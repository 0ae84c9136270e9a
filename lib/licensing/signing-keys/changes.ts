import { hasStaffRole, memberRoleOf, requireStaff } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { fieldError, WayleaveError } from '@/lib/platform/errors'
import { newId } from '@/lib/platform/ids'
import { parseInput } from '@/lib/platform/input'
import { requireLicenseAccess } from '../access'
import { refuseOverDailyLimit } from '../daily-limit'
import { changeGate, type GateChange } from '../gate-change'
import { MAX_ACTIVE_KEYS, MAX_NEW_KEYS_A_DAY } from '../key-changes'
import { KEY_PARTS } from '../keys'
import { getBinding, requireBindingAccess, statusOf, subjectOf } from './bindings'
import { type BindingView, bindingInput } from './schemas'
import { activate, audit, loadBinding, refuseEnded, revoke } from './steps'

/** An admin's word is enough. A lab's binding is pending until it is proven. */
export async function createBinding(context: Context, licenseId: string, input: unknown): Promise<BindingView> {
  const license = await requireLicenseAccess(context, licenseId, 'admin')
  const { name, jwk: key, directory } = parseInput(bindingInput, input)
  if (directory?.startsWith('http:') && context.config.outbound === 'public')
    throw fieldError('directory', 'Use HTTPS.')
  const subject = { licenseId: license.id, thumbprint: key?.thumbprint ?? null, directoryUrl: directory ?? null }
  const usualName = directory ? new URL(directory).host.slice(0, 120) : `Key ${key?.thumbprint.slice(0, 8)}`

  const id = await changeGate(context, async (step) => {
    const { tx, at } = step
    refuseEnded(await tx.license.findUniqueOrThrow({ where: { id: license.id }, select: { status: true } }))
    const twin = await tx.signatureBinding.findFirst({ where: { ...subject, revokedAt: null } })
    if (twin)
      throw fieldError(
        key ? 'jwk' : 'directory',
        `This license has it already, ${statusOf(twin)}, as ${twin.id}.`,
        'conflict',
      )
    await refuseTooMany(step, license.id)
    const row = await tx.signatureBinding.create({
      // The gate reads the time in the id: see `madeAtMs`.
      data: { ...subject, id: newId('sig', at.getTime()), name: name ?? usualName, jwk: key?.jwk, createdAt: at },
      include: KEY_PARTS,
    })
    await audit(step, row, 'created', `Added ${subjectOf(row)} for ${row.license.customer.name}.`)
    if (hasStaffRole(context.caller, 'admin')) await activate(context, step, row.id, 'word')
    return row.id
  })
  return getBinding(context, id)
}

async function refuseTooMany({ tx, at }: GateChange, licenseId: string): Promise<void> {
  if ((await tx.signatureBinding.count({ where: { licenseId, revokedAt: null } })) >= MAX_ACTIVE_KEYS)
    throw new WayleaveError('conflict', `A license can have ${MAX_ACTIVE_KEYS} signing keys. Revoke one first.`)
  await refuseOverDailyLimit(at, {
    perDay: MAX_NEW_KEYS_A_DAY,
    rule: `A license can get ${MAX_NEW_KEYS_A_DAY} new signing keys a day.`,
    find: (since, place) => tx.signatureBinding.findFirst({ where: { licenseId, createdAt: { gt: since } }, ...place }),
  })
}

/** For a lab that cannot sign a challenge, such as one whose keys a platform holds. */
export async function vouchForBinding(context: Context, bindingId: string): Promise<BindingView> {
  const { id } = await requireBindingAccess(context, bindingId, 'admin')
  requireStaff(context.caller, 'admin')
  await changeGate(context, (step) => activate(context, step, id, 'word'))
  return getBinding(context, id)
}

/** Revoking one again changes nothing. */
export async function revokeBinding(context: Context, bindingId: string): Promise<BindingView> {
  const { id, license } = await requireBindingAccess(context, bindingId, 'admin')
  const why = memberRoleOf(context.caller, license.customerId) ? null : 'The publisher revoked it.'
  await changeGate(context, async (step) => revoke(step, await loadBinding(step, id), why))
  return getBinding(context, id)
}
