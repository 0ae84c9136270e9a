import { listView } from '@/lib/platform/paging'
import { recheckSubscriber, releaseSubscriber, unlinkSubscriber } from '@/lib/subscribers/changes'
import {
  connectionTestView,
  getLastTry,
  lastTryView,
  previewInput,
  previewMapping,
  previewView,
  testConnection,
} from '@/lib/subscribers/diagnosis'
import { subscriberQuery, subscriberView } from '@/lib/subscribers/schemas'
import { systemInput } from '@/lib/subscribers/settings'
import { getSubscriber, listSubscribers } from '@/lib/subscribers/subscribers'
import { getSystem, putSystem, removeSystem, systemView } from '@/lib/subscribers/system'
import { endpoint } from '../_router/endpoint'

export const subscriberEndpoints = [
  endpoint({
    route: 'GET /membership-system',
    summary: "Read the membership system's settings, without the secret",
    answer: systemView,
    run: (context) => getSystem(context),
  }),
  endpoint({
    route: 'PUT /membership-system',
    summary: 'Set up the membership system, or replace its settings',
    input: systemInput,
    answer: systemView,
    run: (context, { input }) => putSystem(context, input),
  }),
  endpoint({
    route: 'DELETE /membership-system',
    summary: 'Remove the membership system, and unlink every reader',
    run: (context) => removeSystem(context),
  }),
  endpoint({
    route: 'POST /membership-system/test',
    summary: 'Test that the membership system answers, and knows the client',
    answer: connectionTestView,
    run: (context) => testConnection(context),
  }),
  endpoint({
    route: 'POST /membership-system/preview',
    summary: 'See what the mapping makes of an answer',
    input: previewInput,
    answer: previewView,
    run: (context, { input }) => previewMapping(context, input),
  }),
  endpoint({
    route: 'GET /membership-system/last-try',
    summary: "Read what an admin's last try with their own account gave",
    answer: lastTryView,
    run: (context) => getLastTry(context),
  }),
  endpoint({
    route: 'GET /subscribers',
    summary: 'List the readers who have linked a membership',
    input: subscriberQuery,
    answer: listView(subscriberView),
    run: (context, { input }) => listSubscribers(context, input),
  }),
  endpoint({
    route: 'GET /subscribers/{id}',
    summary: 'Read a linked membership',
    answer: subscriberView,
    run: (context, { params }) => getSubscriber(context, params.id),
  }),
  endpoint({
    route: 'POST /subscribers/{id}/check',
    summary: 'Ask the membership system about a reader now',
    answer: subscriberView,
    run: (context, { params }) => recheckSubscriber(context, params.id),
  }),
  endpoint({
    route: 'DELETE /subscribers/{id}',
    summary: 'Unlink a membership, and stop its license',
    answer: subscriberView,
    run: (context, { params }) => unlinkSubscriber(context, params.id),
  }),
  endpoint({
    route: 'POST /subscribers/{id}/release',
    summary: "Take back the ending of a reader's license, or forget an unlinked account",
    run: (context, { params }) => releaseSubscriber(context, params.id),
  }),
]
