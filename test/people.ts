import { afterAll, beforeAll } from 'vitest'
import { callerOf } from '@/lib/identity/identity-change'
import { findSignIn, type NewSignIn } from '@/lib/identity/sign-ins'
import { signUp } from '@/lib/identity/sign-up'
import type { MemberRole, StaffRole, UserCaller } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { newId } from '@/lib/platform/ids'
import type { Mail } from '@/lib/platform/mailer'
import { borrowDataStore } from './data-store'
import { createTestServices, type TestOverrides, type TestServices } from './services'

export const PASSWORD = 'a sample passphrase'
export const OTHER_PASSWORD = 'another sample passphrase'

export type Person = Context & { caller: UserCaller }

export function tokenIn(text: string | null | undefined): string {
  const token = text?.match(/wll_[0-9a-f]{64}/)?.[0]
  if (!token) throw new Error(`No link in: ${text}`)
  return token
}

/** One database for the file or `describe` that calls it. Everyone gets a new address, so tests do not meet. */
export function usePeople({ hasMail = true, ...overrides }: TestOverrides & { hasMail?: boolean } = {}) {
  const mails: Mail[] = []
  let services: TestServices
  let serial = 0
  beforeAll(async () => {
    const mailer = hasMail ? { send: async (mail: Mail) => void mails.push(mail) } : null
    services = await createTestServices({ mailer, ...overrides }, borrowDataStore)
  })
  afterAll(() => services.close())

  const newEmail = () => `person-${++serial}@lab.example`
  const visitor = (address = `2001:db8:${(++serial).toString(16)}::1`): Context => ({
    ...services,
    caller: { kind: 'anonymous', address },
  })

  /** The user as the next request would find them. */
  async function as(userId: string): Promise<Person> {
    const user = await services.db.user.findUniqueOrThrow({ where: { id: userId }, include: { memberships: true } })
    return { ...services, caller: callerOf(user, '192.0.2.1') }
  }

  /** Verified, and without a password, which keeps it quick. */
  async function addUser(staffRole: StaffRole | null, membership?: { customerId: string; role: MemberRole }) {
    const createdAt = new Date(services.now())
    const { id } = await services.db.user.create({
      data: {
        id: newId('usr'),
        email: newEmail(),
        name: 'Sample Person',
        staffRole,
        createdAt,
        emailVerifiedAt: createdAt,
        memberships: { create: membership && { ...membership, createdAt } },
      },
    })
    return as(id)
  }

  const signedIn = ({ secret }: NewSignIn) => findSignIn(services, secret, { address: '192.0.2.1', userAgent: '' })

  return {
    get services() {
      return services
    },
    newEmail,
    visitor,
    as,
    addUser,
    signedIn,
    mailsTo: (email: string) => mails.filter(({ to }) => to === email),
    lastToken: (email: string) => tokenIn(mails.findLast(({ to }) => to === email)?.text),
    async addLab() {
      const data = { id: newId('cus'), name: 'Sample Lab', email: newEmail(), createdAt: new Date(services.now()) }
      const { id } = await services.db.customer.create({ data })
      return { id, owner: await addUser(null, { customerId: id, role: 'owner' }) }
    },
    /** Through the real sign-up, so the address is not verified. */
    async signUp(email = newEmail()) {
      const signIn = await signUp(visitor(), {
        name: 'Sample Person',
        lab_name: 'Sample Lab',
        email,
        password: PASSWORD,
      })
      await signIn.delivery
      const person = await as(signIn.userId)
      return { email, signIn, person, id: signIn.userId, labId: person.caller.memberships[0]!.customerId }
    },
    /** Every row of every table as text, to search for what must never be stored. */
    async everythingStored() {
      const { rows } = await services.pool.query<{ dump: string }>(
        `SELECT schema_to_xml('public', true, false, '')::text AS dump`,
      )
      return rows[0]!.dump
    },
  }
}

/** `ok` for each call that succeeded and the error's code for each that failed, sorted. */
export async function outcomesOf(calls: Promise<unknown>[]): Promise<string[]> {
  const results = await Promise.allSettled(calls)
  return results.map((result) => (result.status === 'fulfilled' ? 'ok' : String(result.reason.code))).sort()
}
