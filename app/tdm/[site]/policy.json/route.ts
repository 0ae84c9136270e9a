import { portalGate } from '@/lib/gate/hosts/middleware'
import { answerTdmPolicy } from '@/lib/protocols/terms/tdm-policy'

export const dynamic = 'force-dynamic'

export async function GET(_: Request, { params }: { params: Promise<{ site: string }> }): Promise<Response> {
  const { directory, config } = portalGate.get()
  return answerTdmPolicy(directory, config.portalUrl, (await params).site)
}
