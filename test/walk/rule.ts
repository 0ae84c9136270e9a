/**
 * `owner` and `member` are of the lab whose records the walk names, and `stranger` owns another. `viewer`, `admin` and
 * `chief`, the portal's owner, are staff. Three have every right but a sign-in that holds: it is `revoked`, `halfway`
 * through its two steps, or `unenrolled` in the second step that the staff must have.
 */
export type Who =
  'nobody' | 'revoked' | 'halfway' | 'unenrolled' | 'stranger' | 'member' | 'owner' | 'viewer' | 'admin' | 'chief'

/** What a caller shows. Unless a rule says, it is a token under /api/v1 and the sign-in's cookie anywhere else. */
export type Proof = 'cookie' | 'token' | 'key' | 'agent' | 'client' | 'agent client' | 'metrics' | 'stripe' | 'airpay'

export interface Rule {
  name: string
  refused: Who[]
  /** Must not be refused, which shows that the ids are real and that the others were refused for who they are. */
  rightful: Who
  /** An action's arguments, or a request's body. `{noun}` stands for an id of test/furnish.ts. */
  input: unknown[]
  proof?: Proof
  /** Why it is open to all. */
  reason?: string
  /** What the rightful caller meets in the walk's install, where that looks like a refusal. No other may meet the same. */
  meets?: string
  /** The test in which the rightful caller gets through, where the walk cannot be that caller. */
  shownIn?: string
  /** Marks a refusal, where its status does not. */
  refusal?: RegExp
  /** Pages elsewhere may call it. */
  isForPrograms?: boolean
  /** What a GET stores. */
  stores?: string
  /** A GET that costs the caller something, so that a link on another site must not start it. */
  isCostly?: boolean
}

export type Rules = Record<string, Rule | Rule[]>

const SIGNED_OUT: Who[] = ['nobody', 'revoked']
const OUTSIDERS: Who[] = [...SIGNED_OUT, 'stranger']

function rule(name: string, refused: Who[], rightful: Who) {
  return (...input: unknown[]): Rule => ({ name, refused, rightful, input })
}

export const open = (reason: string, ...input: unknown[]): Rule => ({
  ...rule('public', [], 'nobody')(...input),
  reason,
})
/** Open to programs, from any origin. */
export const forGuests = (reason: string, ...input: unknown[]): Rule => ({
  ...open(reason, ...input),
  isForPrograms: true,
})
/** For whoever has the secret in a link or a cookie. The walk has not. */
export const withSecret = (shownIn: string, ...input: unknown[]): Rule => ({
  ...rule('whoever has its secret', ['nobody', 'stranger'], 'owner')(...input),
  shownIn,
})
/** Anyone with an account, who gets only what is theirs. */
export const signedIn = rule('signed in', [...SIGNED_OUT, 'halfway', 'unenrolled'], 'owner')
export const enrolling = rule('signed in, or yet to enrol', [...SIGNED_OUT, 'halfway'], 'unenrolled')
export const customerRead = rule("the customer's own, or staff", OUTSIDERS, 'owner')
/** Admins may be let in too. A viewer is not. */
export const customer = rule("the customer's own", [...OUTSIDERS, 'viewer'], 'owner')
export const customerOwner = rule("the customer's owners", [...OUTSIDERS, 'viewer', 'member'], 'owner')
export const staffRead = rule('staff read', [...OUTSIDERS, 'owner'], 'viewer')
export const staffWrite = rule('staff write', [...OUTSIDERS, 'owner', 'viewer'], 'admin')
export const staffOwner = rule("the portal's owners", [...OUTSIDERS, 'unenrolled', 'owner', 'viewer', 'admin'], 'chief')

/** A protocol's own credential. No cookie stands in for it. */
export const anyWith = (proof: Proof, ...input: unknown[]): Rule => ({
  ...rule(`any ${proof}`, ['nobody', 'revoked'], 'owner')(...input),
  proof,
})
export const ownWith = (proof: Proof, ...input: unknown[]): Rule => ({
  ...rule(`the customer's own ${proof}`, ['nobody', 'revoked', 'stranger'], 'owner')(...input),
  proof,
})
/** It only says that there is nothing here. */
export const closed = (): Rule => ({ ...rule('closed', ['nobody'], 'chief')(), meets: '404' })

/** The fields of an action's last argument. Left out, it gets an empty form. */
export const form = (fields: Record<string, string>) => ({ form: fields })
