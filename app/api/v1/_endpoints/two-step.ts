import { resetTwoStep } from '@/lib/identity/assistance'
import { getTwoStepRule, putTwoStepRule, twoStepRuleInput, twoStepRuleView } from '@/lib/identity/two-step/rule'
import { userView } from '@/lib/identity/users'
import { endpoint } from '../_router/endpoint'

export const twoStepEndpoints = [
  endpoint({
    route: 'GET /two-step',
    summary: 'Say whether the staff must use two-step sign-in, and who does not yet',
    answer: twoStepRuleView,
    run: (context) => getTwoStepRule(context),
  }),
  endpoint({
    route: 'PUT /two-step',
    summary: 'Require two-step sign-in of the staff, or stop',
    input: twoStepRuleInput,
    answer: twoStepRuleView,
    run: (context, { input }) => putTwoStepRule(context, input),
  }),
  endpoint({
    route: 'DELETE /users/{id}/two-step',
    summary: 'Reset the two-step sign-in of someone with a lower role, and sign them out',
    answer: userView,
    run: (context, { params }) => resetTwoStep(context, params.id),
  }),
]
