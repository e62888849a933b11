<View>
  <Header value="$recording"/>
  <TimeSeriesLabels name="label" toName="series">
{% for label in labels %}
    <Label value="{{ label }}"/>
{% endfor %}
  </TimeSeriesLabels>
  <TimeSeries name="series" value="$series" valueType="json" timeColumn="time" timeDisplayFormat=".2f"
              durationDisplayFormat=".2f" overviewChannels="{{ channels[0] }}" overviewWidth="100%">
{% for channel in channels %}
    <Channel column="{{ channel }}" legend="{{ channel }}" displayFormat=".2f" height="110"
             strokeColor="{{ loop.cycle('#d55e00', '#009e73', '#0072b2') }}"/>
{% endfor %}
  </TimeSeries>
</View>
