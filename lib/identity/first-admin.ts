import { asSystem, type Context, type Services } from '@/lib/platform/context'
import { parseInput } from '@/lib/platform/input'
import { evictHolder } from './address-proof'
import { changeIdentity } from './identity-change'
import { deadLink, findLink, issueLink, spendLink } from './links'
import { hashNewPassword } from './passwords'
import { type NewSignIn, openSignIn } from './sign-ins'
import { removeTwoStep } from './two-step/removal'
import { insertUser, newUserInput } from './users'

export async function ownerExists({ db }: { db: Pick<Services['db'], 'user'> }): Promise<boolean> {
  return (await db.user.count({ where: { staffRole: 'owner' } })) > 0
}

/** The link that makes the first owner, or null once there is one. Each portal prints its own; one use ends them all. */
export function issueSetupLink(services: Services): Promise<string | null> {
  return changeIdentity(asSystem(services), async ({ tx }) => {
    if (await ownerExists({ db: tx })) return null
    return (await issueLink({ ...services, db: tx }, { purpose: 'setup', userId: null, isMailed: false })).url
  })
}

export async function isSetupLinkLive(services: Services, token: string): Promise<boolean> {
  return (await findLink(services, 'setup', token)) !== null && !(await ownerExists(services))
}

/** Whoever can read the server's output is the operator, so their word for the address is taken. */
export async function createFirstOwner(context: Context, token: string, input: unknown): Promise<NewSignIn> {
  if (!(await isSetupLinkLive(context, token))) throw deadLink()
  const { name, email, password } = parseInput(newUserInput, input)
  const passwordHash = await hashNewPassword(password, email)

  return changeIdentity(context, async (change) => {
    const { tx, at } = change
    await spendLink(change, 'setup', token)
    if (await ownerExists({ db: tx })) throw deadLink()

    // Someone may have signed up under the operator's address first. They must not become the owner.
    const user = (await tx.user.findUnique({ where: { email } })) ?? (await insertUser(change, { name, email }))
    const { id } = user
    await evictHolder(change, id)
    if (user.twoStepSince) await removeTwoStep(change, user, 'reset')
    const data = { name, passwordHash, emailVerifiedAt: at, staffRole: 'owner' } as const
    const owner = await tx.user.update({ where: { id }, data })
    change.actAs(owner)
    await change.audit({ action: 'staff.added', subjectId: id, summary: `${email} became the first owner.` })
    return openSignIn(change, owner, 'password')
  })
}
