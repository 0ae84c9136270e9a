import { portalServices } from '@/lib/platform/portal-services'
import { answerLicenseSchema } from '@/lib/protocols/ucp/extensions/schema-file'

export const dynamic = 'force-dynamic'

export async function GET(request: Request, { params }: { params: Promise<{ version: string }> }): Promise<Response> {
  return answerLicenseSchema(portalServices.get(), request, (await params).version)
}
