import { requestVisitor } from '@/components/consent/visitor'
import { answerConsentForm } from '@/lib/protocols/oauth/server/decision-form'

export async function POST(request: Request, { params }: { params: Promise<{ id: string }> }): Promise<Response> {
  return answerConsentForm(await requestVisitor(), request, (await params).id)
}
