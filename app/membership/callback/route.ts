import { currentSignInId, requestContext } from '@/lib/identity/request-context'
import { finishLink } from '@/lib/subscribers/link-finish'

/** Where the membership system sends the browser back to. */
export async function GET(request: Request): Promise<Response> {
  const context = await requestContext()
  const path = await finishLink(context, await currentSignInId(), new URL(request.url).searchParams)
  const headers = { location: context.config.portalUrl + path, 'cache-control': 'no-store' }
  return new Response(null, { status: 303, headers })
}
