import { linkDetailView, linkQuery, linkView } from '@/lib/identity/agents/link-schemas'
import { getLink, listLinks, unlink } from '@/lib/identity/agents/links'
import {
  getLinkingSettings,
  linkingSettingsInput,
  linkingSettingsView,
  updateLinkingSettings,
} from '@/lib/identity/agents/settings'
import { listView } from '@/lib/platform/paging'
import { endpoint } from '../_router/endpoint'

export const agentLinkEndpoints = [
  endpoint({
    route: 'GET /agent-links',
    summary: 'List the agents that people have linked',
    input: linkQuery,
    answer: listView(linkView),
    run: (context, { input }) => listLinks(context, input),
  }),
  endpoint({
    route: 'GET /agent-links/{id}',
    summary: 'Read a link, with its usage by day',
    answer: linkDetailView,
    run: (context, { params }) => getLink(context, params.id),
  }),
  endpoint({
    route: 'DELETE /agent-links/{id}',
    summary: 'Unlink an agent, which ends its tokens',
    answer: linkDetailView,
    run: (context, { params }) => unlink(context, params.id),
  }),
  endpoint({
    route: 'GET /linking',
    summary: 'Read the settings for linking agents',
    answer: linkingSettingsView,
    run: (context) => getLinkingSettings(context),
  }),
  endpoint({
    route: 'PATCH /linking',
    summary: 'Change the settings for linking agents',
    input: linkingSettingsInput,
    answer: linkingSettingsView,
    run: (context, { input }) => updateLinkingSettings(context, input),
  }),
]
