import { refresh } from 'next/cache'
import { unstable_rethrow } from 'next/navigation'
import { isWayleaveError } from '@/lib/platform/errors'
import { portalServices } from '@/lib/platform/portal-services'
import type { FormResult, Success } from './result'

const SIGNED_OUT = 'You are signed out. Sign in in another tab, then try again here: what you typed is kept.'

/** The body of every server action: does the work, and answers in the shape that `<Form>` shows. */
export async function runAction(work: () => Promise<Success | string>): Promise<FormResult> {
  try {
    const outcome = await work()
    const success = typeof outcome === 'string' ? { message: outcome } : outcome
    // The page being left may be that of a record just deleted.
    if (!success.goTo && !success.leaveFor) refresh()
    return { ok: true, ...success }
  } catch (error) {
    unstable_rethrow(error)
    if (isWayleaveError(error)) {
      const message = error.code === 'unauthenticated' ? SIGNED_OUT : error.message
      return { ok: false, code: error.code, message, fields: error.fields ?? {} }
    }
    portalServices.get().log.error({ err: error }, 'a form failed')
    return {
      ok: false,
      code: 'internal',
      message: 'The server met a fault. Try again; its log has the details.',
      fields: {},
    }
  }
}
