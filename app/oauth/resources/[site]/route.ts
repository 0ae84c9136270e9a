import { portalServices } from '@/lib/platform/portal-services'
import { answerPreflight, answerResourceMetadata } from '@/lib/protocols/oauth/server/resource-routes'

export const dynamic = 'force-dynamic'

export async function GET(_request: Request, { params }: { params: Promise<{ site: string }> }): Promise<Response> {
  return answerResourceMetadata(portalServices.get(), (await params).site)
}

export const OPTIONS = answerPreflight
