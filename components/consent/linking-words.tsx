import type { ReactNode } from 'react'
import { handOverWords } from '@/components/checkout/entry-words'
import { hintedAddress } from '@/lib/protocols/oauth/server/consent'
import { consentPath, PATHS } from '@/lib/protocols/oauth/server/paths'
import { askerName } from './asker'
import { DecisionForm } from './decision-form'
import { isLinkingPath, waitingAt } from './visitor'

interface LinkingWords {
  description?: string
  /** The address that the agent named. */
  email?: string | undefined
  name?: string | undefined
  /** The way back to the agent, for someone who will not sign in. */
  decline?: ReactNode
}

/** What the sign-in and sign-up pages say to someone who is on the way to linking an agent, or to a checkout. */
export async function linkingWords(next: unknown): Promise<LinkingWords> {
  if (!isLinkingPath(next)) return handOverWords(next)
  const waiting = await waitingAt(next)
  if (!waiting) {
    const task = String(next).startsWith(PATHS.devicePage) ? "enter an agent's code, and " : ''
    return { description: `Next you ${task}choose whether to let the agent act for you.` }
  }
  return {
    description: `${askerName(waiting.client)} asks to act for you. Next you see what it asks for, and decide.`,
    email: hintedAddress(waiting),
    decline: (
      <div className="mt-2">
        <DecisionForm action={`${consentPath(waiting.id)}/decision`}>
          <button type="submit" name="decision" value="decline" className="link self-center">
            {waiting.params.checkout === undefined ? 'Decline and go back' : 'Go on without linking'}
          </button>
        </DecisionForm>
      </div>
    ),
  }
}
