import { portalServices } from '@/lib/platform/portal-services'
import { answerProfile } from '@/lib/protocols/ucp/profile/document'

export const dynamic = 'force-dynamic'

export async function GET(
  _request: Request,
  { params }: { params: Promise<{ version?: string[] }> },
): Promise<Response> {
  return answerProfile(portalServices.get(), (await params).version ?? [])
}
