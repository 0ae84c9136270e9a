import { memberRoleOf } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { newId } from '@/lib/platform/ids'
import { parseInput } from '@/lib/platform/input'
import { hashSecret, newSecret, secretPrefix } from '@/lib/platform/secrets'
import { requireLicenseAccess } from '../access'
import { refuseOverDailyLimit } from '../daily-limit'
import { changeGate, type GateChange } from '../gate-change'
import { loadLicense } from '../licenses'
import { licenseLink, notifyCustomer } from '../notices'
import { getClient, requireClientAccess } from './clients'
import { type ClientView, clientInput, type NewClientView } from './schemas'

export const MAX_ACTIVE_CLIENTS = 100
export const MAX_NEW_CLIENTS_A_DAY = 500

/** Every gate keeps revoked clients in memory too, hence the daily limit. */
async function refuseTooManyClients({ tx, at }: GateChange, licenseId: string): Promise<void> {
  if ((await tx.licenseClient.count({ where: { licenseId, revokedAt: null } })) >= MAX_ACTIVE_CLIENTS) {
    throw new WayleaveError('conflict', `A license can have ${MAX_ACTIVE_CLIENTS} active clients. Revoke one first.`)
  }
  await refuseOverDailyLimit(at, {
    perDay: MAX_NEW_CLIENTS_A_DAY,
    rule: `A license can get ${MAX_NEW_CLIENTS_A_DAY} new clients a day.`,
    find: (since, place) => tx.licenseClient.findFirst({ where: { licenseId, createdAt: { gt: since } }, ...place }),
  })
}

/** A client may be made while the license is pending; it gets tokens once the license is active. */
export async function createClient(context: Context, licenseId: string, input: unknown): Promise<NewClientView> {
  const { id, customerId } = await requireLicenseAccess(context, licenseId, 'admin')
  const { name } = parseInput(clientInput, input)
  const clientId = newId('cli')
  const secret = newSecret('wlc')
  const prefix = secretPrefix(secret)

  await changeGate(context, async (step) => {
    const license = await loadLicense(step.tx, id)
    if (license.status === 'ended') {
      throw new WayleaveError('conflict', 'This license has ended, so it takes no new clients.')
    }
    await refuseTooManyClients(step, id)
    await step.tx.licenseClient.create({
      data: { id: clientId, licenseId: id, name, prefix, secretHash: hashSecret(secret), createdAt: step.at },
    })
    step.touchLicense(id)
    await step.audit({
      action: 'client.created',
      subjectId: clientId,
      customerId,
      summary: `Made the client ${name} (${prefix}…) for ${license.customer.name}.`,
      details: { license_id: id },
    })
  })
  return { ...(await getClient(context, clientId)), client_secret: secret }
}

/** Its tokens stop with it. Revoking a client again changes nothing. */
export async function revokeClient(context: Context, clientId: string): Promise<ClientView> {
  const { id, name, prefix, license } = await requireClientAccess(context, clientId, 'admin')
  await changeGate(context, async (step) => {
    const where = { id, revokedAt: null }
    const { count } = await step.tx.licenseClient.updateMany({ where, data: { revokedAt: step.at } })
    if (count === 0) return
    step.touchLicense(license.id)
    await step.audit({
      action: 'client.revoked',
      subjectId: id,
      customerId: license.customerId,
      summary: `Revoked the client ${name} (${prefix}…) of ${license.customer.name}.`,
      details: { license_id: license.id },
    })
    if (memberRoleOf(context.caller, license.customerId)) return
    await notifyCustomer(step, license.customerId, {
      subject: `Your client ${name} was revoked`,
      paragraphs: [
        `The publisher revoked the client ${name} (${id}) of your ${license.planVersion.name} license. It gets no more tokens, and those it has no longer work.`,
        `${licenseLink(context.config.portalUrl, license.id)}/clients`,
      ],
    })
  })
  return getClient(context, id)
}
