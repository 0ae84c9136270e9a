/** Why a link failed, and what to do about it, for the reader. Only the key travels in a URL. */
export const LINK_FAILURES = {
  declined: {
    why: 'Access was declined',
    advice: 'Nothing was shared. To link your membership, try again and allow the request.',
  },
  expired: {
    why: 'The attempt took too long',
    advice: 'An attempt lasts 30 minutes. Start it again.',
  },
  unknown_attempt: {
    why: 'The attempt was already used, or did not begin in this browser',
    advice: 'Start it again here, and finish it in the same browser without signing out.',
  },
  unreachable: {
    why: 'The membership system could not be reached',
    advice: 'Nothing has changed. Try again in a few minutes.',
  },
  code_refused: {
    why: 'The membership system did not confirm your sign-in',
    advice: 'Try again. If it happens again, tell the publisher.',
  },
  misconfigured: {
    why: 'The membership system refused this portal',
    advice: 'The fault is in the set-up, and not in your account. Tell the publisher.',
  },
  unreadable: {
    why: 'The answer of the membership system could not be read',
    advice: 'Try again later. If it happens again, tell the publisher.',
  },
  taken: {
    why: 'That membership is linked to another account here',
    advice: 'Sign in to that account and unlink it, or ask the publisher to. Or link another membership.',
  },
  just_unlinked: {
    why: 'That membership was unlinked from another account a moment ago',
    advice: 'Try again in a minute.',
  },
  quota_in_use: {
    why: 'That membership has been used this month from another account here',
    advice: 'Link it to that account again, or wait until its month is over. The publisher can also release it.',
  },
  barred: {
    why: 'The publisher has suspended or ended the license of that membership',
    advice: 'Ask the publisher about it.',
  },
} as const satisfies Record<string, { why: string; advice: string }>

export type LinkFailure = keyof typeof LINK_FAILURES

export function isLinkFailure(text: string | undefined): text is LinkFailure {
  return text !== undefined && Object.hasOwn(LINK_FAILURES, text)
}
